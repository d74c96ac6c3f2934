"""The figure of Greedy's worst case: both algorithms as the trap tightens, and by Δt."""

from imcb.study.report import published
from imcb.study.report.claims.on_argument import swept_trap, trap_shares
from imcb.study.report.claims.on_spread import GUARANTEE
from imcb.study.report.figures.panels import Chart, Panel, Plot, Series
from imcb.study.report.figures.styles import algorithm_styles
from imcb.study.report.results import Curve, Results, algorithm_title

_NAME, _TITLE = "greedy-trap", "Greedy's worst case, on networks that we built"
_ALGORITHMS = ("imcb", "greedy")


def trap_chart(results: Results) -> Chart:
    greedy, framework = trap_shares(results)
    if not greedy:
        return Chart(_NAME, _TITLE, "Not drawn: it needs the whole default grid.")
    styles = algorithm_styles(_ALGORITHMS)
    legend = {algorithm_title(name): styles[name] for name in _ALGORITHMS}

    def panel(title: str, xlabel: str, curves: list[Curve], ticks: dict[float, str]) -> Panel:
        series = [Series(*look, curve) for look, curve in zip(legend.items(), curves, strict=True)]
        marks = {"1 − 1/e": GUARANTEE}
        plot = Plot(xlabel, "share of the optimum (%)", series, ticks, level=50, marks=marks)
        return Panel(title, [plot])

    _, dt = published.PARAMETERS["dt"]
    swept = swept_trap(framework)
    steps = sorted(framework[swept], reverse=True)
    by_tightness = panel(
        f"As the trap tightens, with Δt = {dt:g}",
        "tightness (%)",
        [{tightness: by_dt[dt] for tightness, by_dt in framework.items()}, greedy],
        {percent / 100: f"{percent}" for percent in range(50, 101, 10)},
    )
    by_step = panel(
        f"By Δt, at a tightness of {swept:.0%}",
        "Δt",
        [
            {place: framework[swept][step] for place, step in enumerate(steps)},
            dict.fromkeys(range(len(steps)), greedy[swept]),
        ],
        {place: f"{step:g}" for place, step in enumerate(steps)},
    )
    caption = (
        "Greedy takes a bait that reaches a little further than its rival, and that leaves another "
        "community's seed with nobody new to reach. The tightness is the rival's reach over the "
        "bait's. Every arc is sure, so Greedy has no noise."
    )
    return Chart(_NAME, _TITLE, caption, [by_tightness, by_step], legend)
