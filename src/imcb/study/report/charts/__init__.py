"""Helpers for drawing a study's data frames with matplotlib. The notebooks do the drawing.

- `styles`: a colour and a marker for each algorithm
- `fonts`: a small copy of the font, which makes PDF files quick to write
- `files`: a figure and each of its panels as PDF, SVG and PNG
"""

import json
import math
from collections.abc import Iterable
from functools import partialmethod
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from imcb.output.kit.colours import FAINT, Look
from imcb.output.kit.drawing import Drawing
from imcb.output.kit.images import STYLE, without_glyph_warnings
from imcb.output.kit.placement import place
from imcb.output.kit.wrapping import wrapped
from imcb.study.report.charts.fonts import font_families
from imcb.study.report.charts.styles import algorithm_styles, line_style, ordered_looks
from imcb.study.report.loading import as_study
from imcb.study.report.results import Results
from imcb.support.messages import number

WIDTH = 3.33  # inches: a column of a two-column paper, so that text is printed at its given size
_TITLE_LETTERS, _LEGEND_LETTERS, _KEY_LETTERS = 42, 58, 5  # across a panel, and of a marker
_MOST_MARKERS = 10  # on one line
_STYLE = {"font.size": 8, "xtick.labelsize": "medium", "ytick.labelsize": "medium"}
_STYLE |= {"legend.fontsize": 7.5, "legend.handlelength": 1.8, "legend.columnspacing": 0.8}
_STYLE |= {"axes.grid": True, "axes.grid.axis": "y", "grid.color": FAINT, "grid.linewidth": 0.6}
_STYLE |= {"axes.titley": 1.0}  # or every drawing measures the axes to place an empty title


def use_style() -> None:
    """Set matplotlib's `rcParams` to the report's style. Change any of them afterwards."""
    matplotlib.style.use(["default", STYLE, _STYLE, {"font.family": list(font_families())}])


class Chart(NamedTuple):
    """Stands for the figures that our notebooks draw in the cells with the tag `draws-SECTION`."""

    results: Results
    section: str


class Charts:
    """Plotting helpers that know the names and looks of one study's algorithms.

    Parameters
    ----------
    results : Results
        The study.

    Attributes
    ----------
    titles : dict
        Each algorithm's name in a legend.
    looks : dict
        Each algorithm's `Look(colour, marker, hollow)`. Change either to restyle every figure.
    """

    def __init__(self, results: Results) -> None:
        self.results = study = as_study(results)
        self.looks = algorithm_styles([*study.standings.shown, *study.variants])
        self.titles = {name: study.title(name) for name in self.looks}

    def figure(
        self, titles: Iterable[str], height: float = 2.3
    ) -> tuple[Figure, dict[str, SubFigure]]:
        """Make a figure with an empty panel for each distinct title, in rows of two.

        `height` is that of one panel, in inches.
        """
        distinct = list(dict.fromkeys(titles))
        columns, rows = 1 + (len(distinct) > 1), max(1, math.ceil(len(distinct) / 2))
        figure = Figure(figsize=(columns * WIDTH, rows * height))
        grid, panels = figure.add_gridspec(rows, columns), {}
        for position, title in enumerate(distinct):
            panels[title] = panel = figure.add_subfigure(grid[position], label=title)
            panel.suptitle("\n".join(wrapped(title, _TITLE_LETTERS)), x=0.02, ha="left", size=9)
        return figure, panels

    def style(self, algorithm: str) -> dict[str, Any]:
        """Return the keywords with which `ax.plot` draws and labels an algorithm."""
        return line_style(self.looks[algorithm], self.titles[algorithm])

    def lines(
        self,
        data: pd.DataFrame,
        x: str,
        y: str = "mean",
        *,
        ax: Axes,
        by: str = "algorithm",
        dodge: float = 0,
        **keywords: Any,
    ) -> None:
        """Draw a line of column `y` against column `x` for each value of the column `by`.

        The column `mean` gets the interval from `low` to `high`. If `x` holds text, its values are
        evenly spaced. `dodge` shifts the lines apart by that share of the width, so that none
        hides another. Further keywords go to `ax.plot`.
        """
        data = data.dropna(subset=[x, y])
        if data.empty:
            return
        if is_text := not pd.api.types.is_numeric_dtype(data[x]):
            places, names = pd.factorize(data[x])
            data = data.assign(**{x: places})
            ax.set_xticks(range(len(names)), ["\n".join(wrapped(n, 14, 28)) for n in names])
            ax.set_xlim(-0.5, len(names) - 0.5)
        xs, groups = np.unique(data[x]), list(data.groupby(by, sort=False))
        others = ordered_looks(len(groups))
        for rank, (name, rows) in enumerate(groups):
            style = self.style(name) if by == "algorithm" else line_style(others[rank], str(name))
            rows = rows.sort_values(x)
            at = rows[x].to_numpy() + (rank - (len(groups) - 1) / 2) * dodge * (
                np.ptp(xs) or xs[0] or 1
            )
            # On a long curve, each line has its few markers at other places than its neighbours.
            every = math.ceil(len(rows) / _MOST_MARKERS)
            style |= {"markevery": (rank % every, every), "zorder": 3 - rank / 100}
            style |= normalize_kwargs(keywords, Line2D)
            ax.plot(at, rows[y].to_numpy(), **style)
            if y == "mean" and "low" in rows:
                _add_intervals(ax, at, rows, style["color"], as_band=every > 1)
        if not is_text:
            _mark_points(ax, xs)

    @without_glyph_warnings()
    def legends(self, figure: Figure) -> None:
        """Put a legend beneath each panel, and make the figure that much taller."""
        heights = [0.0]
        for panel in figure.subfigs:
            entries: dict[str, Any] = {}
            for handles, labels in (ax.get_legend_handles_labels() for ax in panel.axes):
                entries |= dict(zip(labels, handles, strict=True))
            if entries:
                lines = [wrapped(label.strip(), _TITLE_LETTERS) for label in entries]
                longest = max(len(line) for label in lines for line in label)
                columns = _LEGEND_LETTERS // (longest + _KEY_LETTERS)
                texts = [" " + "\n".join(label) for label in lines]
                legend = panel.legend(
                    entries.values(), texts, loc="outside lower center", ncols=columns
                )
                heights.append(legend.get_window_extent().height / figure.dpi)
        rows = math.ceil(len(figure.subfigs) / 2)
        figure.set_figheight(figure.get_figheight() + rows * max(heights))

    def network(self, run: pd.Series, *, ax: Axes) -> None:
        """Draw a network with the seeds of a row of `runs`, and each community's coverage."""
        study = self.results
        dataset = next(dataset for dataset in study.datasets if dataset.name == run.dataset)
        (network, community), axis = study.network(dataset), study.axis(dataset)
        rows = study.coverage_of(dataset, run.model, run.algorithm).set_index("community")
        rows = rows[(rows[axis] == run[axis]) & (rows.replicate == run.replicate)]
        coverage = rows.coverage[study.sizes(dataset).index]
        seeds = [network.numbers[label] for label in json.loads(run.seeds)]
        look, placement = self.looks[run.algorithm], place(network.graph, community)
        Drawing(placement, list(coverage.index), list(coverage), seeds, look).draw(ax)

    def drawn(self, section: str) -> Chart:
        """Stand for a section's figures as our notebooks draw them, for `sections.show`."""
        return Chart(self.results, section)

    def of_the_paper(self) -> list[Chart]:
        return [self.drawn("spread-by-beta"), self.drawn("gap"), self.drawn("balance")]

    gap, balance = partialmethod(drawn, "gap"), partialmethod(drawn, "balance")
    worst_off = balancing = partialmethod(drawn, "worst-off")
    share_of_optimum = headline = partialmethod(drawn, "optimum")
    running_time = partialmethod(drawn, "time")


def logarithmic(axis: Axis) -> None:
    """Make `ax.xaxis` or `ax.yaxis` logarithmic, with plain numbers. Call it after plotting."""
    low, high = axis.get_data_interval()
    if 0 < low <= high:
        name = "x" if axis is axis.axes.xaxis else "y"
        room = 1.4 if high > 4 * low else 2.3  # so that there are always two round numbers
        axis.axes.set(**{f"{name}scale": "log", f"{name}lim": (low / room, high * room)})
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 20 * low else (1,), numticks=7))
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_minor_locator(NullLocator())


def _add_intervals(
    ax: Axes, at: np.ndarray, rows: pd.DataFrame, colour: str, as_band: bool
) -> None:
    """Let a few very long intervals run off the edge, or they would flatten all the rest."""
    before = ax.dataLim.frozen()
    low, mean, high = (rows[column].to_numpy() for column in ("low", "mean", "high"))
    if as_band:
        ax.fill_between(at, low, high, color=colour, alpha=0.15, lw=0)
    else:
        ax.vlines(at, low, high, colour, lw=0.9, alpha=0.55)
    room = np.minimum(high - mean, 3 * np.median(high - mean))
    ax.dataLim.set(before)
    ax.update_datalim([(at[0], min(mean - room)), (at[0], max(mean + room))])


def _mark_points(ax: Axes, xs: np.ndarray) -> None:
    """Put the ticks at the points if they are few and far enough apart, and keep counts whole."""
    if len(xs) == 1 or min(np.diff(xs)) > np.ptp(xs) / 9:
        ax.set_xticks(xs)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=all(xs % 1 == 0)))
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _: object = None) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return number(value / size, "g") + suffix
    return number(round(value, 9) + 0.0, "g")


__all__ = ["Chart", "Charts", "Look", "logarithmic", "use_style"]
