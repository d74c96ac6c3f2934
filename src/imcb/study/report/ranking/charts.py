"""What each figure of a comparison shows."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from matplotlib.axes import Axes

from imcb.output.kit.colours import FAINT, MUTED, Look
from imcb.study.report.estimates import Estimate, average
from imcb.study.report.figures.panels import (
    BUDGET_LABELS,
    DODGE,
    SPREAD,
    STRIP,
    Chart,
    Panel,
    Plot,
    Series,
)
from imcb.study.report.figures.styles import results_styles
from imcb.study.report.ranking.scores import Instance
from imcb.study.report.ranking.standings import Ranking, Standing, Standings
from imcb.study.report.results import Curve, Results, algorithm_title, model_title
from imcb.support.messages import shortened

_CLOSE = 10  # percent; a close-up leaves out what is further away
_LEAST_MIB = 0.1  # that a logarithmic axis shows
_ROW = 0.3  # inches for each algorithm in a ranking


@dataclass(frozen=True)
class Rows:
    """A named row for each algorithm, with its mean share and its share on each dataset."""

    xlabel: str
    rows: Sequence[tuple[str, Look, float, Sequence[float]]]

    @property
    def height(self) -> float:
        return _ROW * len(self.rows)

    def draw(self, axes: Axes) -> None:
        for place, (label, look, mean, shares) in enumerate(self.rows):
            axes.axhline(place, color=FAINT, lw=0.6, zorder=0)
            axes.plot(shares, [place] * len(shares), "|", color=look.colour, ms=5, alpha=0.6)
            axes.plot(mean, place, marker=look.marker, c=look.colour, mfc=look.fill, ms=5.5)
            name = shortened(label, 48)
            axes.text(0, place - 0.2, name, transform=axes.get_yaxis_transform(), size=7.5)
        axes.axvline(100, color=MUTED, lw=0.7, zorder=0)
        axes.set(ylim=(len(self.rows) - 0.6, -0.6), yticks=[], xlabel=self.xlabel)
        axes.spines["left"].set_visible(False)


class ComparisonCharts:
    """The charts of one study's comparison."""

    def __init__(self, results: Results) -> None:
        self.standings = Standings(results)
        self.looks = results_styles(results)
        self.legend = {algorithm_title(name): self.looks[name] for name in results.variants}

    def _series(self, curves: dict[str, Curve]) -> list[Series]:
        return [Series(algorithm_title(a), self.looks[a], c) for a, c in curves.items() if c]

    def _chart(self, name: str, title: str, caption: str, panels: list[Panel]) -> Chart:
        legend = {a: look for a, look in self.legend.items() if any(p.shows(look) for p in panels)}
        return Chart(name, title, caption, panels, legend)

    def ranking(self) -> Chart:
        panels, scores = [], self.standings.scores
        for ranking in self.standings.rankings:
            rows = []
            for standing in (standing for standing in ranking.standings if standing.instances):
                name, by_dataset = standing.algorithm, defaultdict(list)
                for instance in ranking.instances:
                    if share := scores.share(instance, name):
                        by_dataset[instance.dataset].append(share)
                label = algorithm_title(name) + " (some runs failed)" * bool(standing.failures)
                shares = [average(found).value for found in by_dataset.values()]
                rows.append((label, self.looks[name], standing.share, shares))
            if rows:
                panels.append(Panel(ranking.title, [Rows(_share_label(ranking), rows)]))
        caption = "A marker is an algorithm's mean over all instances, and a tick is one dataset."
        return Chart("share", "Each algorithm's share", caption, panels)

    def costs(self) -> list[Chart]:
        return [
            self._against("time", "seconds for a run", lambda standing: standing.seconds),
            self._against("memory", "peak memory (MiB)", lambda s: max(s.peak_mib, _LEAST_MIB)),
        ]

    def _against(self, cost: str, label: str, measure: Callable[[Standing], float]) -> Chart:
        panels = []
        for ranking in self.standings.rankings:
            known = [standing for standing in ranking.standings if measure(standing) >= 0]
            if not known:
                continue
            top = max(standing.share for standing in known)
            close = [standing for standing in known if standing.share > top - _CLOSE]
            everyone, leaders = (
                self._series({s.algorithm: {measure(s): Estimate(s.share, {})} for s in some})
                for some in (known, close)
            )
            plots = [Plot(label, _share_label(ranking), everyone, joined=False, log_x=True)]
            if 1 < len(close) < len(known):
                plots.append(replace(plots[0], ylabel="close-up", series=leaders, height=STRIP))
            panels.append(Panel(ranking.title, plots))
        caption = "Up and to the left is better. Failed runs are in neither the share nor the cost."
        return self._chart(f"{cost}-share", f"Share against {cost}", caption, panels)

    def spread(self) -> Chart:
        panels = [
            panel
            for (dataset, model), instances in self.standings.scores.cells().items()
            for axis, some in groupby(instances, lambda instance: instance.axis)
            for panel in self._spread_panel(f"{dataset}, {model_title(model)}", axis, list(some))
        ]
        caption = (
            "Means over replicates, each with its own 95% interval. Beneath, a close-up gives the "
            f"lead over {algorithm_title(self.standings.reference)} of those within {_CLOSE}% of "
            "it. A point is missing where every run failed."
        )
        return self._chart("spread", "Spread against the budget", caption, panels)

    def _spread_panel(self, title: str, axis: str, instances: list[Instance]) -> list[Panel]:
        curves: dict[str, Curve] = {name: {} for name in self.standings.results.variants}
        for instance in instances:
            for name, score in self.standings.scores.on[instance].items():
                if score.spread:
                    curves[name][instance.budget] = score.spread
        base = {x: e for x, e in curves.get(self.standings.reference, {}).items() if e.value > 0}
        leads = {
            name: {x: spread.lead_over(base[x]) for x, spread in curve.items() if x in base}
            for name, curve in curves.items()
            if name != self.standings.reference
        }
        close = {a: c for a, c in leads.items() if all(abs(e.value) < _CLOSE for e in c.values())}
        # With a single budget, the algorithms stand side by side.
        dodge = 0 if len(instances) > 1 else 0.8 / len(curves)
        plot = Plot(
            BUDGET_LABELS[axis], SPREAD, self._series(curves), dodge=dodge, joined=not dodge
        )
        strip = replace(plot, ylabel="vs reference (%)", series=self._series(close), level=0)
        plots = [plot, replace(strip, dodge=dodge or DODGE, height=STRIP)]
        return [Panel(title, [plot for plot in plots if plot.series])] if plot.series else []

    def parameters(self) -> Chart:
        variants = self.standings.results.variants
        panels: list[Panel] = []
        for ranking in self.standings.rankings:
            ran = {standing.algorithm for standing in ranking.standings if standing.instances}
            methods = defaultdict(list)
            for name in filter(ran.__contains__, variants):
                methods[variants[name].method].append(name)
            for method, names in methods.items():
                panels += self._parameter_panels(ranking, method, names)
        caption = (
            "A method's share at each value, averaged over its other parameters and over the "
            "instances on which all its variants finished. The 95% intervals cover replicates and "
            "scoring on these instances, and say nothing of other networks."
        )
        return Chart("parameters", "The effect of each parameter", caption, panels)

    def _parameter_panels(self, ranking: Ranking, method: str, names: list[str]) -> Iterable[Panel]:
        scores, variants = self.standings.scores, self.standings.results.variants
        rows = ([scores.share(instance, name) for name in names] for instance in ranking.instances)
        complete = [row for row in rows if all(row)]
        for key in variants[names[0]].parameters:
            by_value = defaultdict[str, list[Estimate]](list)
            for place, name in enumerate(names):
                value = variants[name].parameters[key]
                text = value if isinstance(value, str) else json.dumps(value)
                by_value[text] += [share for row in complete if (share := row[place])]
            if len(by_value) > 1 and complete:
                points: Curve = dict(enumerate(map(average, by_value.values())))
                series = Series(method, Look(self.looks[names[0]].colour, "o"), points)
                plot = Plot(key, _share_label(ranking), [series], dict(enumerate(by_value)))
                yield Panel(f"{algorithm_title(method)} by {key}, {ranking.title}", [plot])


def _share_label(ranking: Ranking) -> str:
    return f"% of the {ranking.basis}"
