"""Charts as data, and the matplotlib that draws them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from imcb.output.kit.colours import FAINT, MUTED, Look
from imcb.output.kit.images import encode, styled
from imcb.output.kit.wrapping import wrapped
from imcb.study.report.results.estimates import Estimate
from imcb.study.report.figures.fonts import font_families
from imcb.support.messages import number, shortened

# In inches. A panel is as wide as a column of a two-column paper, so its text is printed at the
# size given here. Fixed margins line panels up across figures, and spare a layout pass.
WIDTH, _LEFT, _RIGHT = 3.33, 0.56, 0.1
HEIGHT, STRIP = 1.6, 0.95  # of a plot, and of a close-up beneath it
AXIS_LABEL_ROOM, _TICK_LABEL_ROOM = 0.44, 0.25  # under a plot, with and without a label for x
_LINE, _PADDING = 0.14, 0.12  # a line of a title or legend, and the room around either
_X_LABEL_DROP, _Y_LABEL_INDENT = 0.22, 0.39  # from the axis to its label
_TITLE_LETTERS, _LEGEND_LETTERS, _TICK_LETTERS = 44, 53, 40  # that fit across a panel
_KEY_LETTERS = 5  # that a legend's marker is as wide as
_TEXT = {"font.size": 8, "xtick.labelsize": 7.5, "ytick.labelsize": 7.5}
_TEXT |= {"legend.fontsize": 7.5, "legend.title_fontsize": 7.5, "legend.handlelength": 1.6}
_MARK_INDENT, _MARK_HEADROOM = 0.13, 0.06  # for the label of a line, as shares of the plot

DODGE = 0.014  # the usual `Plot.dodge`
BETA, SPREAD = "seeding ratio β", "expected spread (nodes)"
BUDGET_LABELS = {"beta": BETA, "total": "number of seeds k"}


class Drawable(Protocol):
    def draw(self, axes: Axes) -> None: ...


@dataclass(frozen=True)
class Series:
    label: str
    look: Look
    points: Mapping[float, Estimate]


@dataclass(frozen=True)
class Plot:
    """Means with their 95% intervals, against x."""

    xlabel: str
    ylabel: str
    series: Sequence[Series]
    ticks: Mapping[float, str] | None = None  # by default at the points, if they are few
    joined: bool = True
    bars: bool = False
    dodge: float = 0.0  # between series, as a share of the width, so that none hides another
    from_zero: bool = False
    level: float | None = None  # of a horizontal reference line
    marks: Mapping[str, float] = field(default_factory=dict)  # further such lines, by label
    capped: bool = False  # whether nothing can lie above that line
    log_x: bool = False
    legend: str | None = None  # its own legend's title, if the series are not algorithms
    height: float = HEIGHT

    def draw(self, axes: Axes) -> None:
        xs = sorted({x for series in self.series for x in series.points})
        width = xs[-1] - xs[0] or abs(xs[0]) or 1
        for place, series in enumerate(self.series):
            shift = (place - (len(self.series) - 1) / 2) * self.dodge * width
            x = np.array(list(series.points)) + shift
            y, margin = np.array([(e.value, e.margin) for e in series.points.values()]).T
            layer = 3 - place / 100  # the first series on top
            colour = series.look.colour
            if self.bars:
                axes.bar(x, y, 0.85 * self.dodge * width, color=colour, alpha=0.22, zorder=1)
            axes.vlines(x, y - margin, y + margin, colour, lw=0.9, alpha=0.55, zorder=layer - 1)
            axes.plot(x, y, zorder=layer, clip_on=False, **_line(series.look, self.joined))
        if self.level is not None:
            axes.axhline(self.level, color=MUTED, lw=0.7, zorder=1)
        for label, height in self.marks.items():
            axes.axhline(height, color=MUTED, lw=0.7, zorder=1)
            # A rising curve leaves room under the lowest line on the right, and above on the left.
            lowest = height == min(self.marks.values())
            x, ha, va = (1, "right", "top") if lowest else (_MARK_INDENT, "left", "bottom")
            axes.text(x, height, label, transform=axes.get_yaxis_transform(), ha=ha, va=va, c=MUTED)
        self._limit_y(axes)
        self._mark_x(axes, xs, width)
        axes.yaxis.set_major_locator(MaxNLocator(round(self.height) + 4, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(_tick))
        axes.grid(axis="y", color=FAINT, lw=0.6)
        axes.set_xlabel(self.xlabel)
        axes.set_ylabel(self.ylabel)
        # Labels at fixed places spare matplotlib from measuring every tick label to place them.
        axes.xaxis.set_label_coords(0.5, -_X_LABEL_DROP / self.height)
        axes.yaxis.set_label_coords(-_Y_LABEL_INDENT / (WIDTH - _LEFT - _RIGHT), 0.5)
        if self.legend is not None:
            self._name_series(axes)

    def _limit_y(self, axes: Axes) -> None:
        """Let a few very long intervals run off the edge, or they would flatten all the rest."""
        means = [mean for series in self.series for mean in series.points.values()]
        values = [mean.value for mean in means] + ([] if self.level is None else [self.level])
        values += self.marks.values()
        usual = float(np.median([mean.margin for mean in means]))
        room = max(0.4 * (max(values) - min(values)), 2.5 * usual) or math.inf
        low, high = axes.get_ylim()
        low, high = max(low, min(values) - room), min(high, max(values) + room)
        if self.capped:
            high = min(high, max(values) + 0.04 * (high - low))
        if self.marks:
            high += _MARK_HEADROOM * (high - low)
        axes.set_ylim(0 if self.from_zero else low, high)

    def _name_series(self, axes: Axes) -> None:
        handles = [_handle(shortened(series.label, 20), series.look) for series in self.series]
        if self.from_zero:  # curves that rise from the origin leave this corner free
            axes.legend(handles=handles, loc="lower right", title=self.legend, alignment="right")
            return
        low, high = axes.get_ylim()
        axes.set_ylim(top=high + 0.13 * (high - low) * math.ceil(len(handles) / 2))
        box = axes.legend(
            handles=handles, loc="upper center", ncols=2, borderaxespad=0, frameon=True
        )
        box.get_frame().set(alpha=1, edgecolor="none")

    def _mark_x(self, axes: Axes, xs: list[float], width: float) -> None:
        if self.log_x:
            axes.set_xscale("log")
            axes.set_xlim(xs[0] / 1.8, xs[-1] * 1.8)
            steps = (1, 2, 5) if xs[-1] < 20 * xs[0] else (1,)
            axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=7))
            axes.xaxis.set_major_formatter(FuncFormatter(_tick))
            axes.xaxis.set_minor_locator(NullLocator())
            return
        room = (0.07 if self.joined else 0.5 / max(len(xs) - 1, 1)) * width
        axes.set_xlim(xs[0] - room, xs[-1] + room)
        if self.ticks is not None:
            letters = max(5, _TICK_LETTERS // len(self.ticks))
            axes.set_xticks(list(self.ticks), [shortened(t, letters) for t in self.ticks.values()])
        elif min(np.diff(xs), default=width) > width / 9:
            axes.set_xticks(xs, [f"{x:.3g}" if x < 1 else _tick(x) for x in xs])


@dataclass(frozen=True)
class Panel:
    """Plots stacked under one title. The page reflows panels; figure files set them in a grid."""

    title: str
    plots: Sequence[Drawable]

    @property
    def heights(self) -> list[float]:
        return [getattr(plot, "height", WIDTH - 0.5) for plot in self.plots]

    @property
    def height(self) -> float:
        """The height of all but the title."""
        return sum(height + self._gap(n) for n, height in enumerate(self.heights))

    def _gap(self, place: int) -> float:
        """Return the room under a plot, which is less if it has no axis label of its own."""
        return AXIS_LABEL_ROOM if getattr(self.plots[place], "xlabel", "") else _TICK_LABEL_ROOM

    def draw(self, figure: Figure, left: float, top: float) -> None:
        wide, high = figure.get_size_inches()
        for place, (plot, height) in enumerate(zip(self.plots, self.heights, strict=True)):
            indent = _LEFT if isinstance(plot, Plot) else _RIGHT
            x, y, across = left + indent, top - height, WIDTH - indent - _RIGHT
            axes = figure.add_axes((x / wide, y / high, across / wide, height / high))
            axes.set_title("", y=1)  # or every drawing measures the axes to place this empty title
            plot.draw(axes)
            top -= height + self._gap(place)

    def shows(self, look: Look) -> bool:
        """Tell whether the panel's legend needs this look."""
        return any(
            getattr(part, "look", None) == look
            for plot in self.plots
            for part in getattr(plot, "series", [plot])
        )


@dataclass(frozen=True)
class Chart:
    """A figure. Without panels, its caption says why the study has nothing to show."""

    name: str  # of its files
    title: str
    caption: str
    panels: Sequence[Panel] = ()
    legend: Mapping[str, Look] = field(default_factory=dict)

    def only(self, panel: Panel) -> "Chart":
        """Return one panel as a chart of its own, with the part of the legend that it needs."""
        legend = {label: look for label, look in self.legend.items() if panel.shows(look)}
        return replace(self, panels=[panel], legend=legend)


def _tick(value: float, _: object = None) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= 10 * size or (suffix == "M" and abs(value) >= size):
            return number(value / size, "g") + suffix
    return number(round(value, 9) + 0.0, "g")


def _line(look: Look, joined: bool = True) -> dict[str, Any]:
    size = {"D": 3.9, "s": 4.3, "*": 8, "o": 4.8}.get(look.marker, 5.4) * (1 if joined else 1.2)
    size *= 1.1 if look.hollow else 0.85  # so that it shows around a filled one
    return {
        "color": look.colour,
        "marker": look.marker,
        "markersize": size,
        "markerfacecolor": look.fill,
        "markeredgewidth": 1.0 if look.hollow else 0.4,
        "linewidth": 1.1,
        "linestyle": ((0, (3, 2)) if look.hollow else "-") if joined else "none",
    }


def _handle(label: str, look: Look) -> Line2D:
    # The space keeps matplotlib from hiding a label that starts with an underscore.
    return Line2D([], [], label=" " + label, **_line(look))


def _compose(panels: Sequence[Panel], legend: Mapping[str, Look]) -> Figure:
    """Set panels in rows of two, with a letter each if they are several, and the legend beneath."""
    columns = min(2, len(panels))
    letters = [f"({_letter(place)}) " * (len(panels) > 1) for place in range(len(panels))]
    titles = [wrapped(a + p.title, _TITLE_LETTERS) for a, p in zip(letters, panels, strict=True)]
    title_room = _LINE * max(map(len, titles)) + _PADDING
    rows = [panels[first : first + 2] for first in range(0, len(panels), 2)]
    heights = [title_room + max(panel.height for panel in row) for row in rows]

    labels = [wrapped(label, _LEGEND_LETTERS - _KEY_LETTERS) for label in legend]
    longest = max((len(line) for label in labels for line in label), default=0)
    across = max(1, columns * _LEGEND_LETTERS // (longest + _KEY_LETTERS))
    legend_rows = math.ceil(len(labels) / across)
    legend_room = _LINE * (legend_rows + sum(len(label) - 1 for label in labels))

    wide, high = columns * WIDTH, sum(heights) + legend_room + _PADDING / 2
    figure = Figure(figsize=(wide, high))
    for place, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        left, top = place % 2 * WIDTH, high - sum(heights[: place // 2])
        corner = (left + 0.05) / wide, (top - 0.04) / high
        figure.text(*corner, "\n".join(title), va="top", size=9)
        panel.draw(figure, left, top - title_room)
    if legend:
        figure.legend(
            handles=list(map(_handle, map("\n".join, labels), legend.values())),
            loc="lower center",
            ncols=math.ceil(len(labels) / legend_rows),
            borderaxespad=0,
            columnspacing=0.8,
        )
    return figure


def _letter(place: int) -> str:
    return chr(ord("a") + place) if place < 26 else str(place + 1)


def _notice(text: str) -> Figure:
    figure = Figure(figsize=(2 * WIDTH, 1))
    figure.text(0.5, 0.5, text, ha="center", va="center", wrap=True)
    return figure


def chart_files(chart: Chart, kinds: Sequence[str] = ("svg", "pdf", "png")) -> dict[str, bytes]:
    """Draw the whole chart in each format. Equal charts give equal bytes."""
    with styled(**_TEXT, **{"font.family": list(font_families())}):
        figure = _compose(chart.panels, chart.legend) if chart.panels else _notice(chart.caption)
        return {kind: encode(figure, kind) for kind in kinds}
