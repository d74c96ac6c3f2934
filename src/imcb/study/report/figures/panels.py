"""Charts as data, and the matplotlib that draws them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from imcb.output.kit.colours import FAINT, MUTED, Look
from imcb.output.kit.images import encode, inline_image, styled
from imcb.study.report.estimates import Estimate
from imcb.support.messages import number, shortened

# In inches. Fixed margins line panels up across figures, and spare a layout pass.
WIDTH, _LEFT, _RIGHT, _TOP = 4.4, 0.72, 0.14, 0.36
AXIS_LABEL_ROOM, _TICK_LABEL_ROOM = 0.54, 0.3  # under a plot, with and without a label for x
_LEGEND_ROW = 0.23
_X_LABEL_DROP, _Y_LABEL_INDENT = 0.27, 0.48  # from the axis to its label
_MARK_INDENT, _MARK_HEADROOM = 0.13, 0.06  # for the label of a line, as shares of the plot

DODGE = 0.014  # the usual `Plot.dodge`
BETA, SPREAD = "seeding ratio β", "expected spread (nodes)"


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
    height: float = 2.1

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
        axes.yaxis.set_major_locator(MaxNLocator(round(self.height) + 5, steps=[1, 2, 5, 10]))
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
        handles = [_handle(series.label, series.look, 20) for series in self.series]
        if self.from_zero:  # curves that rise from the origin leave this corner free
            axes.legend(handles=handles, loc="lower right", title=self.legend, alignment="right")
            return
        low, high = axes.get_ylim()
        axes.set_ylim(top=high + 0.12 * (high - low) * math.ceil(len(handles) / 2))
        box = axes.legend(
            handles=handles, loc="upper center", ncols=2, borderaxespad=0, frameon=True
        )
        box.get_frame().set(alpha=1, edgecolor="none")

    def _mark_x(self, axes: Axes, xs: list[float], width: float) -> None:
        if self.log_x:
            axes.set_xscale("log")
            axes.set_xlim(xs[0] / 4, xs[-1] * 4)
            axes.xaxis.set_major_locator(LogLocator(numticks=8))
            axes.xaxis.set_major_formatter(FuncFormatter(_tick))
            axes.xaxis.set_minor_locator(NullLocator())
            return
        room = (0.07 if self.joined else 0.5 / max(len(xs) - 1, 1)) * width
        axes.set_xlim(xs[0] - room, xs[-1] + room)
        if self.ticks is not None:
            axes.set_xticks(list(self.ticks), [shortened(t, 18) for t in self.ticks.values()])
        elif min(np.diff(xs), default=width) > width / 9:
            axes.set_xticks(xs, [f"{x:.3g}" for x in xs])


@dataclass(frozen=True)
class Panel:
    """Plots stacked under one title. The page reflows panels; figure files set them in a grid."""

    title: str
    plots: Sequence[Drawable]

    @property
    def heights(self) -> list[float]:
        return [getattr(plot, "height", WIDTH - 0.7) for plot in self.plots]

    @property
    def height(self) -> float:
        return _TOP + sum(height + self._gap(n) for n, height in enumerate(self.heights))

    def _gap(self, place: int) -> float:
        """Return the room under a plot, which is less if it has no axis label of its own."""
        return AXIS_LABEL_ROOM if getattr(self.plots[place], "xlabel", "") else _TICK_LABEL_ROOM

    def draw(self, figure: Figure, left: float, top: float, letter: str) -> None:
        wide, high = figure.get_size_inches()
        title = shortened(f"({letter}) {self.title}", 52)
        figure.text((left + 0.1) / wide, (top - 0.2) / high, title, size=9.5, weight="bold")
        top -= _TOP
        for place, (plot, height) in enumerate(zip(self.plots, self.heights, strict=True)):
            indent = _LEFT if isinstance(plot, Plot) else _RIGHT
            x, y, across = left + indent, top - height, WIDTH - indent - _RIGHT
            axes = figure.add_axes((x / wide, y / high, across / wide, height / high))
            axes.set_title("", y=1)  # or every drawing measures the axes to place this empty title
            plot.draw(axes)
            top -= height + self._gap(place)


@dataclass(frozen=True)
class Chart:
    """A figure. Without panels, its caption says why the study has nothing to show."""

    name: str  # of its files
    title: str
    caption: str
    panels: Sequence[Panel] = ()
    legend: Mapping[str, Look] = field(default_factory=dict)


def _tick(value: float, _: object = None) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= 10 * size or (suffix == "M" and abs(value) >= size):
            return number(value / size, "g") + suffix
    return number(round(value, 9) + 0.0, "g")


def _line(look: Look, joined: bool = True) -> dict[str, Any]:
    size = {"D": 3.9, "s": 4.3, "*": 8, "o": 4.8}.get(look.marker, 5.4) * (1 if joined else 1.2)
    size *= 1.3 if look.hollow else 1  # so that it shows around a filled one
    return {
        "color": look.colour,
        "marker": look.marker,
        "markersize": size,
        "markerfacecolor": look.fill,
        "markeredgewidth": 1.0 if look.hollow else 0.4,
        "linewidth": 1.1,
        "linestyle": ((0, (3, 2)) if look.hollow else "-") if joined else "none",
    }


def _handle(label: str, look: Look, width: int = 30) -> Line2D:
    # The space keeps matplotlib from hiding a label that starts with an underscore.
    return Line2D([], [], label=" " + shortened(label, width), **_line(look))


def panel_letter(place: int) -> str:
    return chr(ord("a") + place) if place < 26 else str(place + 1)


def _compose(chart: Chart) -> Figure:
    if not chart.panels:
        figure = Figure(figsize=(2 * WIDTH, 1))
        figure.text(0.5, 0.5, chart.caption, ha="center", va="center", wrap=True)
        return figure
    columns = min(2, len(chart.panels))
    rows = [chart.panels[first : first + 2] for first in range(0, len(chart.panels), 2)]
    heights = [max(panel.height for panel in row) for row in rows]
    longest = max(map(len, chart.legend), default=0)
    across = (3 if longest < 15 else 2) * columns
    across = math.ceil(len(chart.legend) / math.ceil(len(chart.legend) / across)) if longest else 1
    legend = _LEGEND_ROW * math.ceil(len(chart.legend) / across) + 0.12
    figure = Figure(figsize=(columns * WIDTH, sum(heights) + legend))
    for place, panel in enumerate(chart.panels):
        panel.draw(figure, place % 2 * WIDTH, sum(heights[place // 2 :]), panel_letter(place))
    if chart.legend:
        handles = [_handle(label, look, 25) for label, look in chart.legend.items()]
        figure.legend(handles=handles, loc="upper center", ncols=across)
    return figure


def chart_files(chart: Chart, kinds: Sequence[str] = ("svg", "pdf", "png")) -> dict[str, bytes]:
    """Draw the whole chart in each format. Equal charts give equal bytes."""
    from imcb.study.report.figures.fonts import font_families  # the page has no need of fontTools

    with styled(**{"font.family": list(font_families())}):
        figure = _compose(chart)
        return {kind: encode(figure, kind) for kind in kinds}


def panel_image(panel: Panel, place: int) -> str:
    def draw(figure: Figure) -> None:
        panel.draw(figure, 0, panel.height, panel_letter(place))

    return inline_image(draw, WIDTH, panel.height)
