"""What each figure shows, for whatever grid was run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from imcb.output.kit.colours import Look
from imcb.solvers.registry import ALGORITHMS
from imcb.study.report.analysis import optimum
from imcb.study.report.analysis import worst_off
from imcb.study.report.claims.catalogue import GREEDIES
from imcb.study.report.results.estimates import Estimate, Sample
from imcb.study.report.figures.panels import (
    AXIS_LABEL_ROOM,
    BETA,
    DODGE,
    HEIGHT,
    SPREAD,
    STRIP,
    Chart,
    Panel,
    Plot,
    Series,
)
from imcb.study.report.figures.styles import BETTER_ROUNDING, results_styles
from imcb.study.report.figures.sweep_charts import ordered_colour
from imcb.study.report.results import (
    BETTER_TITLE,
    Curve,
    Dataset,
    Results,
    algorithm_title,
    cell_title,
    model_title,
)
from imcb.support.messages import shortened

_BASELINES = ("degree", "random")
_FAR_BEHIND = 10  # percent; a baseline that trails by more is left out of a close-up
_NETWORK_COLOURS = ("#332288", "#997700", "#882255", "#6699CC", "#555555")


class Charts:
    """The charts of one study.

    Parameters
    ----------
    results : Results
        The study. Each public method returns a chart of it, which `sections.show` displays.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        self.looks = results_styles(results)
        self.budgeted = [name for name in results.algorithms if not results.variants[name].pooled]
        self.model = next(iter(results.models), "ic")  # for charts that show one
        # A dataset run at a single point has its place in Figure 4, as Dataset-3 does.
        self.curved = [
            dataset
            for dataset in results.datasets
            if len(results.betas(dataset)) > 1 or results.sweeps(dataset, self.model)
        ] or results.datasets

    def _series(self, algorithms: Iterable[str], points: Callable[[str], Curve]) -> list[Series]:
        found = ((name, points(name)) for name in algorithms)
        return [Series(algorithm_title(name), self.looks[name], c) for name, c in found if c]

    def _chart(self, name: str, title: str, caption: str, panels: list[Panel], needs: str) -> Chart:
        """Drop what is empty, and name in the legend the algorithms that are left."""
        kept, drawn = [], set()
        for panel in panels:
            if plots := [plot for plot in panel.plots if isinstance(plot, Plot) and plot.series]:
                plots[-1] = replace(plots[-1], xlabel=plots[-1].xlabel or BETA)
                kept.append(Panel(panel.title, plots))
                drawn |= {(s.label, s.look) for plot in plots for s in plot.series}
        if not kept:
            return Chart(name, title, f"Not drawn: it needs {needs}.")
        known = ((algorithm_title(name), self.looks[name]) for name in self.results.algorithms)
        return Chart(name, title, caption, kept, dict(pair for pair in known if pair in drawn))

    def _measure(
        self, dataset: Dataset, model: str, algorithms: Iterable[str], measure: str, label: str
    ) -> Plot:
        series = self._series(algorithms, lambda a: self.results.curve(dataset, model, a, measure))
        return Plot(BETA, label, series)

    def _near(
        self, level: float, algorithms: Iterable[str], percents: Callable[[str], Curve]
    ) -> list[Series]:
        """Leave out a baseline that falls far below `level`: it would swamp the scale."""

        def is_near(name: str) -> bool:
            return all(mean.value > level - _FAR_BEHIND for mean in percents(name).values())

        return self._series((a for a in algorithms if a not in _BASELINES or is_near(a)), percents)

    def _close_up(self, algorithms: Sequence[str], leads: Callable[[str], Curve]) -> Plot:
        series = self._near(0, (name for name in algorithms if name != "imcb"), leads)
        return Plot(BETA, "vs IMCB (%)", series, dodge=DODGE, level=0, height=STRIP)

    def _spread_panel(self, dataset: Dataset, model: str, algorithms: Sequence[str]) -> Panel:
        spread = self._measure(dataset, model, algorithms, "spread", SPREAD)
        close = self._close_up(algorithms, lambda a: self.results.leads(dataset, model, a, "imcb"))
        return Panel(f"{cell_title(dataset, model)}: spread", [spread, close])

    def _step_panel(self, dataset: Dataset, model: str, beta: float, spreads: Curve) -> Panel:
        paths = self.results.paths
        paths = paths[(paths.dataset == dataset.name) & (paths.model == model)]
        paths = paths[(paths.algorithm == "imcb") & (paths.beta == beta)]
        steps = sorted(spreads, reverse=True)
        curves, ends = [], []
        for place, dt in enumerate(steps):
            colour = ordered_colour(place, len(steps))
            at_times = paths[paths.dt == dt].groupby("t").value
            points = {t: Estimate.of(Sample("imcb", (), v.to_numpy(), 0)) for t, v in at_times}
            if points:
                label = f"{dt:.3g} → {points[max(points)].value:,.1f}"
                curves.append(Series(label, Look(colour, ""), points))
            ends.append((place, spreads[dt]))
        times = {t / 5: f"{t / 5:g}" for t in range(6)}
        path = Plot(
            "time t", "F(x(t)) (nodes)", curves, times, from_zero=True, legend="Δt → F(x(1))"
        )
        rounded = Series(algorithm_title("imcb"), self.looks["imcb"], dict(ends))
        ticks: dict[float, str] = {place: f"{dt:.3g}" for place, dt in enumerate(steps)}
        final = Plot("step Δt", "seeds' spread", [rounded], ticks, height=STRIP)
        return Panel(f"{cell_title(dataset, model)}: step size at β = {beta:g}", [path, final])

    def spread(self, name: str, title: str, model: str) -> Chart:
        """Chart the spread under one model, as Figures 2 and 3 do."""
        panels = []
        for dataset in self.curved:
            for beta, spreads in self.results.sweeps(dataset, model).items():
                panels.append(self._step_panel(dataset, model, beta, spreads))
            panels.append(self._spread_panel(dataset, model, self.budgeted))
        caption = (
            f"Spread under {model_title(model)}. Step-size panels follow IMCB-Framework's "
            "fractional solution F(x(t)) as it grows, and give the spread of the rounded seeds "
            "beneath. Spread panels compare the algorithms within the same community budgets; "
            "beneath, a close-up gives each in percent above IMCB-Framework, and leaves out a "
            "baseline that is far behind."
        )
        return self._chart(name, title, caption, panels, f"runs under {model_title(model)}")

    def _point_panel(self, dataset: Dataset) -> Panel:
        """Show every algorithm at the dataset's smallest β, with the models along x."""
        results, beta = self.results, min(self.results.betas(dataset), default=0)
        ticks: dict[float, str] = dict(enumerate(map(model_title, results.models)))

        def by_model(curve: Callable[[str], Curve]) -> Curve:
            return {
                n: c[beta] for n, model in enumerate(results.models) if beta in (c := curve(model))
            }

        spread = self._series(
            self.budgeted, lambda a: by_model(lambda m: results.curve(dataset, m, a))
        )
        close = self._close_up(
            self.budgeted, lambda a: by_model(lambda m: results.leads(dataset, m, a, "imcb"))
        )
        plots = [
            replace(plot, xlabel="model", ticks=ticks, joined=False, bars=True, dodge=dodge)
            for plot in (Plot("", SPREAD, spread, from_zero=True), close)
            for dodge in [0.75 / max(len(plot.series), 1) / max(len(ticks) - 1, 1)]
        ]
        return Panel(f"{shortened(dataset.title, 24)}: spread at β = {beta:g}", plots)

    def _gap_plot(self, greedy: str, halved: Dataset | None) -> Plot:
        series = []
        for place, dataset in enumerate(self.curved):
            colour = _NETWORK_COLOURS[place % len(_NETWORK_COLOURS)]
            for model in self.results.models[:2]:
                if leads := self.results.leads(dataset, model, "imcb", greedy):
                    scale = 0.5 if dataset == halved else 1
                    look = Look(colour, self.looks[greedy].marker, hollow=model != self.model)
                    points = {beta * scale: lead for beta, lead in leads.items()}
                    series.append(Series(cell_title(dataset, model), look, points))
        xlabel = f"{BETA} (β/2 for {halved.title})" if halved else BETA
        label = f"vs {algorithm_title(greedy)} (%)"
        return Plot(xlabel, label, series, dodge=DODGE, level=0, height=STRIP)

    def gap(self) -> Chart:
        """Chart the lead of IMCB-Framework over Greedy, as Figure 4 does."""
        results = self.results
        alone = [dataset for dataset in results.datasets if dataset not in self.curved]
        by_size = sorted(results.datasets, key=lambda dataset: (dataset.paper == 3, dataset.nodes))
        halved = results.paper_dataset(1) if results.paper_dataset(2) else None
        gaps = [plot for greedy in GREEDIES if (plot := self._gap_plot(greedy, halved)).series]
        gaps[:1] = [replace(plot, legend="", height=HEIGHT) for plot in gaps[:1]]
        panels = [
            *map(self._point_panel, alone or by_size[-1:]),
            Panel("Lead of IMCB-Framework", gaps),
        ]
        caption = (
            "The bars compare the algorithms at a single β, with a close-up in percent above "
            "IMCB-Framework. The last panel shows by how much IMCB-Framework leads each kind of "
            "greedy that ran; below zero, it is behind."
        )
        return self._chart("figure4", "Figure 4", caption, panels, "runs with community budgets")

    def _contrasted(self, dataset: Dataset) -> list[str]:
        wanted = {*self.results.contrast(dataset, self.model), "rr-greedy-total"}
        return [name for name in self.results.algorithms if name in wanted]

    def balance(self) -> Chart:
        """Chart community budgets against a total budget, as Figure 5 does."""
        panels = []
        for dataset in self.curved:
            contrasted = self._contrasted(dataset)
            label = "coverage ratio γ"
            ratio = self._measure(dataset, self.model, contrasted, "coverage_ratio", label)
            tall = replace(ratio, height=ratio.height + STRIP + AXIS_LABEL_ROOM)
            rivals = [a for a in self.results.algorithms if a in (*contrasted, *GREEDIES)]
            panels.append(Panel(f"{cell_title(dataset, self.model)}: balance", [tall]))
            panels.append(self._spread_panel(dataset, self.model, rivals))
        caption = (
            f"Community budgets (filled) against one total budget of the same size (hollow), under "
            f"{model_title(self.model)}. The coverage ratio γ is the mean, over communities, of "
            "the share of a community that is reached."
        )
        return self._chart("figure5", "Figure 5", caption, panels, "runs of some algorithm")

    def worst_off(self) -> Chart:
        """Chart the coverage of the community that each algorithm reaches least."""
        panels = []
        for dataset in self.curved:
            wanted = {*self._contrasted(dataset), "certified", "certified-total"}
            algorithms = [a for a in self.results.algorithms if a in wanted or a not in ALGORITHMS]
            label = "share of it reached"
            plot = self._measure(dataset, self.model, algorithms, "min_coverage", label)
            plots = [replace(plot, from_zero=True, dodge=DODGE)]
            panels.append(Panel(f"{cell_title(dataset, self.model)}: worst-off community", plots))
        caption = "The coverage of whichever community a seed set reaches least."
        return self._chart("worst-off", "The worst-off community", caption, panels, "some runs")

    def balancing(self) -> Chart:
        """Chart community budgets against aiming at the worst-off community directly."""
        results, panels = self.results, []
        for model in results.models:
            for dataset in self.curved:
                if len(results.rows(dataset, model, worst_off.DIRECT)):
                    rivals = [*results.contrast(dataset, model), worst_off.DIRECT]
                    place = dataset, model, list(dict.fromkeys(rivals))
                    worst = self._measure(*place, "min_coverage", "worst-off coverage")
                    plots = [replace(worst, xlabel="", from_zero=True)]
                    plots.append(self._measure(*place, "spread", SPREAD))
                    panels.append(Panel(cell_title(dataset, model), plots))
        caption = (
            "The same number of seeds, spent within community budgets, for the most spread, or for "
            "the worst-off community. The upper plot shows the share of that community that is "
            "reached, and the lower one the spread."
        )
        title = "Three ways to spend the seeds"
        return self._chart("balancing", title, caption, panels, f"runs of {worst_off.DIRECT}")

    def running_time(self) -> Chart:
        """Chart spread against the time taken to choose the seeds."""
        panels = []
        for dataset in self.results.datasets:
            beta = max(self.results.betas(dataset), default=0)

            def point(algorithm: str, dataset: Dataset = dataset, beta: float = beta) -> Curve:
                seconds, spread = (
                    self.results.curve(dataset, self.model, algorithm, measure).get(beta)
                    for measure in ("seconds", "spread")
                )
                return {max(seconds.value, 1e-5): spread} if seconds and spread else {}

            series = self._series(self.results.algorithms, point)
            plot = Plot("seconds to choose the seeds", SPREAD, series, joined=False, log_x=True)
            panels.append(Panel(f"{cell_title(dataset, self.model)}, β = {beta:g}", [plot]))
        caption = (
            "Mean time per seed set at each dataset's largest β, on a logarithmic axis: up and to "
            "the left is better. It includes drawing RR sets, but neither start-up nor compiling."
        )
        return self._chart("time", "Time against spread", caption, panels, "timed runs")

    def share_of_optimum(self, models: Sequence[str] | None = None) -> Chart:
        """Chart each algorithm's spread against the proved bound on the optimum."""
        panels, legend, better = [], {}, self.results.with_better_rounding()
        for model in models or self.results.models:
            for dataset in self.curved:
                shares = partial(optimum.shares, self.results, dataset, model)
                series = self._near(100, self.budgeted, shares)
                rounded = optimum.shares(better, dataset, model, "imcb")
                if rounded and better is not self.results:
                    series.insert(1, Series(BETTER_TITLE, BETTER_ROUNDING, rounded))
                    legend[BETTER_TITLE] = BETTER_ROUNDING
                plot = Plot(
                    BETA, "share of the optimum (%)", series, dodge=DODGE, level=100, capped=True
                )
                panels.append(Panel(cell_title(dataset, model), [plot]))
        caption = (
            "Spread in percent of the certified upper bound on the optimum; the true share of the "
            "optimum is at least this. Baselines that fall far behind are left out."
        )
        chart = self._chart("optimum", "Share of the optimum", caption, panels, "runs of certified")
        return replace(chart, legend={**chart.legend, **legend})

    def headline(self) -> Chart:
        """Chart the share of the optimum under the first model, which sums the study up."""
        return replace(self.share_of_optimum([self.model]), name="headline")

    def of_the_paper(self) -> list[Chart]:
        """Return Figures 2 to 5, then a figure like Figure 2 for each model of the user's own."""
        own = [model for model in self.results.models if model not in ("ic", "lt")]
        return [
            self.spread("figure2", "Figure 2", "ic"),
            self.spread("figure3", "Figure 3", "lt"),
            self.gap(),
            self.balance(),
            *(
                self.spread(f"own-model{n}", "Your own model", m)
                for n, m in enumerate(own, start=1)
            ),
        ]
