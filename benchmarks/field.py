"""Writes docs/benchmark.md from the results of examples/benchmark.yaml: `make benchmark`."""

import math
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import imcb
from imcb.solvers.registry import ALGORITHMS

ROOT = Path(__file__).parents[1]
SETTINGS = {
    ("ic", "wc"): "IC with 1/in-degree",
    ("lt", "wc"): "LT with 1/in-degree",
    ("ic", "0.01"): "IC with probability 0.01",
}
OPENING = """\
<!-- `make benchmark` writes this page. Change benchmarks/field.py instead. -->

# The field's benchmark

Papers on influence maximization usually compare their methods on the same few networks, but cannot
say how far any of them is from the optimum. These tables can. `make benchmark` runs
[`examples/benchmark.yaml`](../examples/benchmark.yaml) and writes this page. To place your own
method among these, copy that file and [add an entry](algorithms.md).

- **Best** is the highest mean spread that any method reached. Each run is scored on {cascades:,}
  fresh cascades.
- **Bound** is an upper bound on the spread of any seeds, which `certified` proves with 99%
  confidence. The optimum lies between the two.
- A method's cell gives its mean spread as a share of the bound, and its median time of solving in
  seconds. Its true share of the optimum is at least that. Scores have a standard error of up to
  {error:.1%}, so smaller differences mean nothing.
- A method that lists its seeds best first runs only for the most seeds, so only that has a time.

`imm`, `opim-c` and `ramp` are our implementations, with ε = 0.1. `celf` simulates {celf:,} cascades
where papers usually take 10,000, and is left out where it would take minutes even so.
Most methods ran {replicates} times, and the slowest less often, as the config says. The times are
from {date}, on {machine[cpu]} with {machine[cores]} cores{sharing}.
"""


def page(folder: Path) -> Iterator[str]:
    study = imcb.load_study(folder)
    datasets = pd.read_csv(folder / "datasets.csv", dtype={"weights": str})
    runs = study.runs.merge(datasets[["dataset", "weights"]])
    methods = list(study.provenance["algorithms"])
    yield OPENING.format(
        cascades=study.provenance["score_runs"],
        celf=study.provenance["config"]["celf_runs"],
        error=(runs.spread_se / runs.spread).max(),
        replicates=runs.replicate.max(),
        date=study.provenance["date"][:10],
        machine=study.provenance["machine"],
        sharing=", which some runs shared with another job" * study.provenance["shared_cores"],
    )
    yield "## The networks\n"
    yield from _table(
        ["Network", "Nodes", "Arcs", "Read as", "Source"],
        [
            [d.network, f"{d.nodes:,}", f"{d.arcs:,}", d.direction, d.credit]
            for d in datasets.drop_duplicates("network").itertuples()
        ],
    )
    for (model, weights), title in SETTINGS.items():
        instances = runs[(runs.model == model) & (runs.weights == weights)]
        rows = [
            _row(network, int(total), of_total, methods)
            for network in datasets.network.unique()
            for total, of_total in instances[instances.network == network].groupby("total")
        ]
        yield f"## {title}\n"
        yield from _table(["Network", "Seeds", "Best", "Bound", *map(_title, methods)], rows)


def _row(network: str, total: int, runs: pd.DataFrame, methods: list[str]) -> list[str]:
    bound, by_method = runs.certified_upper.min(), runs.groupby("algorithm")
    spreads, seconds = by_method.spread.mean(), by_method.seconds.median()

    def cell(method: str) -> str:
        if method not in spreads:
            return ""
        time = "" if math.isnan(seconds[method]) else f", {_seconds(seconds[method])} s"
        return f"{spreads[method] / bound:.1%}{time}"

    rounded_up = math.ceil(10 * bound) / 10
    return [network, str(total), f"{spreads.max():,.1f}", f"{rounded_up:,.1f}", *map(cell, methods)]


def _seconds(value: float) -> str:
    return "<0.01" if value < 0.01 else f"{value:.2f}" if value < 1 else f"{value:.1f}"


def _title(method: str) -> str:
    return ALGORITHMS[method].title


def _table(heading: list[str], rows: list[list[str]]) -> Iterator[str]:
    for cells in (heading, ["---"] * len(heading), *rows):
        yield f"| {' | '.join(cells)} |"
    yield ""


if __name__ == "__main__":
    text = "\n".join(page(Path("results/benchmark")))
    (ROOT / "docs/benchmark.md").write_text(text, encoding="utf-8")
