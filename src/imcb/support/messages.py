"""Pieces of generated sentences: notes, error messages and findings."""

import difflib
import re
from collections.abc import Iterable, Sequence


def shown(text: str) -> str:
    """Quote a user's text, shortened, and with nothing in it that a terminal would act on."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(texts: Sequence[str], most: int = 5) -> str:
    """Quote the first few of a user's texts, and count the rest."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(shown, texts[:most])) + more


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, in the singular or the plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(text: str, width: int) -> str:
    """Return one line of at most `width` printable characters, cut in the middle."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    keep = (width - 1) // 2
    return line if len(line) <= width else f"{line[:keep]}…{line[-keep:]}"


def did_you_mean(word: object, choices: Iterable[str | None]) -> str:
    """Return the end of a message that suggests the closest choice, or "" if none is close.

    A word's opposite is spelt much like it, and is the last thing that was meant.

    >>> did_you_mean("Gredy", ["greedy", "degree"]), did_you_mean("directed", ["undirected"])
    ("; did you mean 'greedy'?", '')
    """
    given = str(word).lower()
    opposites = {f"un{given}", given.removeprefix("un")} - {given}
    spellings = {choice.lower(): choice for choice in choices if choice}
    close = difflib.get_close_matches(given, spellings.keys() - opposites, n=1)
    return f"; did you mean {spellings[close[0]]!r}?" if close else ""


def number(value: float, style: str = ",.1f") -> str:
    """Format with a true minus sign, and with no sign on what is printed as zero.

    >>> number(-0.04, "+.1f"), number(-0.06, "+.1f")
    ('0.0', '−0.1')
    """
    return re.sub(r"^[+-](?=[0.%]+$)", "", format(value, style)).replace("-", "−")


def listing(words: Iterable[str], last: str = "and") -> str:
    """Join words as a sentence does.

    >>> listing(["a", "b", "c"])
    'a, b and c'
    """
    *first, final = list(words) or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def span(values: Iterable[float], style: str = ".1f", unit: str = "%") -> str:
    """Write the range from the smallest value to the largest.

    >>> span([2.04, -1]), span([3])
    ('−1.0% to 2.0%', '3.0%')
    """
    ordered = sorted(values)
    ends = (number(value, style) + unit for value in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(ends))
