"""Scales for the charts that pages draw in SVG, which stretch to any width and keep their text."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Axis(NamedTuple):
    title: str
    at: Callable[[float], float]  # a value's place, in percent of the axis
    ticks: dict[float, str]


def linear(
    title: str, values: Iterable[float], *, percent: bool = False, whole: bool = False
) -> Axis:
    """An axis with round ticks around these values."""
    from matplotlib.ticker import MaxNLocator  # the study's page has no other need of matplotlib

    values = list(values)
    locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole)
    low, high = min(values), max(values)
    ticks = [
        round(float(tick), 12) + 0.0 for tick in locator.tick_values(low, max(high, low + 1e-3))
    ]
    return Axis(
        title,
        lambda value: round(100 * (value - ticks[0]) / (ticks[-1] - ticks[0]), 2),
        {tick: f"{100 * tick:g}%" if percent else _short(tick) for tick in ticks},
    )


def logarithmic(title: str, low: int, high: int) -> Axis:
    steps = (1, 2, 5) if high < 200 * low else (1,)
    sizes = [step * 10**power for power in range(len(str(high))) for step in steps]
    marked = [size for size in sizes if low <= size <= high]
    return Axis(
        title,
        lambda value: round(2 * (3 + 94 * math.log(value / low, high / low))) / 2,
        {size: _short(size) for size in (marked if marked[1:] else (low, high))},
    )


def _short(value: float) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return f"{value / size:g}{suffix}"
    return f"{value:,g}"
