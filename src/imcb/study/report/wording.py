"""Small helpers for generated sentences."""

from collections.abc import Iterable

from imcb.study.report.estimates import number


def listing(words: Iterable[str], last: str = "and") -> str:
    """Join words as a sentence does.

    >>> listing(["a", "b", "c"])
    'a, b and c'
    """
    *first, final = list(words) or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def span(values: Iterable[float], style: str = ".1f", unit: str = "%") -> str:
    """The smallest and largest value.

    >>> span([2.04, -1]), span([3])
    ('−1.0% to 2.0%', '3.0%')
    """
    ordered = sorted(values)
    ends = (number(value, style) + unit for value in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(ends))
