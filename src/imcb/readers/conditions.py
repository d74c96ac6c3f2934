"""Conditions on a column, such as `region=North,South` or `age>=18`."""

import operator
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from imcb.errors import InputError
from imcb.readers.cells.labels import meaning
from imcb.readers.cells.missing import is_missing_word, number_text
from imcb.readers.cells.numerals import ambiguous_number, parse_number, parse_tick
from imcb.support.messages import listed, shown

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SIGN = re.compile("!=|<=|>=|==?|<|>")


class Condition(NamedTuple):
    """A column, a sign and a value. Without a sign, the column must say yes."""

    column: str
    sign: str = ""
    value: str = ""

    def __str__(self) -> str:
        return "".join(self)

    @classmethod
    def parse(cls, text: str, names: Sequence[str]) -> "Condition":
        """Split at the sign that follows one of the `names`, which may hold signs themselves.

        >>> Condition.parse("age>=18 = yes", ["age>=18"])
        Condition(column='age>=18', sign='=', value='yes')
        """
        known = {name.casefold() for name in names}
        ways = [
            cls(
                text[: sign.start()].strip(), sign[0].replace("==", "="), text[sign.end() :].strip()
            )
            for sign in _SIGN.finditer(text)
        ]
        ways.append(cls(text.strip()))
        return next((way for way in reversed(ways) if way.column.casefold() in known), ways[0])

    def holds(self, texts: Sequence[str], flag: str, place: Callable[[int], str]) -> list[bool]:
        """Test a column's distinct cells. For messages, `place(i)` names a row with `texts[i]`."""
        if self.sign in _COMPARISONS:
            return self._compare(list(map(number_text, texts)), flag)
        if not self.sign:
            ticks = [parse_tick(t if parse_tick(t) is not None else number_text(t)) for t in texts]
            if None in ticks:
                odd = ticks.index(None)
                raise InputError(
                    f"{flag}: {shown(self.column)} of {place(odd)} is "
                    f"{shown(texts[odd]) if texts[odd] else 'blank'}, not yes or no; write "
                    f"{shown(self.column + '=VALUE')} to pick one value"
                )
            return list(map(bool, ticks))
        # A value with a label goes by either.
        meanings = [{meaning(text), meaning(getattr(text, "stored", text))} for text in texts]
        known = set().union(*meanings)
        values = [self.value] if meaning(self.value) in known else self.value.split(",")
        # A mistyped value would otherwise pick nobody, or leave nobody out.
        if unknown := [value for value in values if meaning(value) not in known]:
            raise InputError(
                f"{flag}: {shown(self.column)} is never {shown(unknown[0].strip())}; "
                f"its values are {listed(texts, 10)}"
            )
        wanted = set(map(meaning, values))
        return [bool(found & wanted) == (self.sign == "=") for found in meanings]

    def _compare(self, texts: Sequence[str], flag: str) -> list[bool]:
        if (bound := parse_number(self.value)) is None:
            raise InputError(f"{flag}: {self.sign} needs a number, not {shown(self.value)}")
        if unclear := ambiguous_number([*texts, self.value]):
            raise InputError(f"{flag}: {unclear}")
        numbers = [parse_number(text) for text in texts]
        for text, number in zip(texts, numbers, strict=True):
            if number is None and not is_missing_word(text):
                raise InputError(f"{flag}: {shown(self.column)} has {shown(text)}, not a number")
        return [n is not None and _COMPARISONS[self.sign](n, bound) for n in numbers]
