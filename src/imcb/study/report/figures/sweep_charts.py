"""A chart for each swept key."""

from matplotlib import colormaps
from matplotlib.colors import to_hex

from imcb.output.kit.colours import Look
from imcb.study.report import sweeps
from imcb.study.report.figures.panels import (
    BUDGET_LABELS,
    DODGE,
    SPREAD,
    Chart,
    Panel,
    Plot,
    Series,
)
from imcb.study.report.figures.styles import results_styles
from imcb.study.report.results import AXES, Results, algorithm_title
from imcb.study.report.sweeps import SweptCell

_PALEST = 0.88  # the end of viridis is too pale on white


def ordered_colour(place: int, count: int) -> str:
    """Return one of `count` colours that run from pale to dark."""
    return to_hex(colormaps["viridis"](_PALEST * (1 - place / max(count - 1, 1))))


def sweep_chart(results: Results, key: str) -> Chart:
    """Draw a panel for each dataset and model on which `key` was swept."""
    styles = results_styles(results)
    panels, sentences = [], []
    legend: dict[str, Look] = {}
    for cell in sweeps.cells(results, key):
        if len(cell.betas) > 1:
            panels += [_by_beta(cell, algorithm) for algorithm in cell.curves]
            sentences.append(
                "A panel over budgets gives each spread in percent above the first value's."
            )
        else:
            panels.append(_by_value(cell, styles))
            legend |= {algorithm_title(name): styles[name] for name in cell.curves}
            if cell.framework:
                sentences.append(
                    "A grey line is the mean spread of IMCB-Framework at the same budget."
                )
    caption = [f"The config calls this {key}.", *dict.fromkeys(sentences)]
    return Chart(f"sweep-{key}", f"Varying {sweeps.title(key)}", " ".join(caption), panels, legend)


def _by_value(cell: SweptCell, styles: dict[str, Look]) -> Panel:
    (beta,) = cell.betas
    series = [
        Series(algorithm_title(name), styles[name], {cell.values.index(v): by[v][beta] for v in by})
        for name, by in cell.curves.items()
    ]
    ticks: dict[float, str] = dict(enumerate(sweeps.shown(cell.key, v) for v in cell.values))
    marks = {label: curve[beta].value for label, curve in cell.framework.items()}
    plot = Plot(sweeps.title(cell.key), SPREAD, series, ticks, dodge=DODGE, marks=marks)
    return Panel(f"{cell.label}, {AXES[cell.axis]} = {beta:g}", [plot])


def _by_beta(cell: SweptCell, algorithm: str) -> Panel:
    curves = cell.curves[algorithm]
    first = next(iter(curves.values()))
    series = [
        Series(
            sweeps.shown(cell.key, value),
            Look(ordered_colour(place, len(curves)), "o"),
            {beta: mean.lead_over(first[beta]) for beta, mean in curve.items() if beta in first},
        )
        for place, (value, curve) in enumerate(curves.items())
        if curve.keys() & first.keys()
    ]
    ylabel = f"spread vs {series[0].label} (%)"
    plot = Plot(BUDGET_LABELS[cell.axis], ylabel, series, dodge=DODGE, level=0, legend="")
    return Panel(f"{cell.label}: {algorithm_title(algorithm)}", [plot])
