"""Measure imcb beside its peers, and write benchmarks/README.md and docs/performance.md."""

import tempfile
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path

import click

from benchmarks import baselines, graphs, objectives, probabilities, table
from benchmarks.measurements import Bench
from benchmarks.table import Row
from benchmarks.timing import stolen_and_asked
from imcb.solvers.warm_up import compile_kernels
from imcb.study.datasets.download import DataUnavailable

FULL_PAGE = Path(__file__).with_name("README.md")
MANUAL_PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
PARTS = (
    *("rr-sets", "weights", "cascades", "races", "probabilities", "hard-cases"),
    *("balance", "objectives", "text", "scaling", "start-up"),
    *("baselines", "curves"),
)


def measure(bench: Bench, nodes: int, parts: tuple[str, ...]) -> Iterator[Row]:
    small, large = graphs.planted(nodes // 10), graphs.planted(nodes)
    try:
        real = [graphs.facebook(), graphs.dataset_3()]
    except DataUnavailable as error:
        click.echo(f"Leaving out the real networks: {error}", err=True)
        real = []
    cases = [*real, small, large]
    plan: dict[str, Callable[[], list[Iterator[Row]]]] = {
        "rr-sets": lambda: [bench.rr_sets(case) for case in cases],
        "weights": lambda: [bench.other_weights(cases[0])],
        "cascades": lambda: [bench.cascades(case, m) for m in ("ic", "lt") for case in cases],
        "races": lambda: [
            bench.same_ratio(large),
            bench.same_spread(cases[0], "IMM"),
            bench.same_spread(cases[0], "OPIM-C"),
        ],
        "probabilities": lambda: [probabilities.real_graphs(bench.folder)],
        "hard-cases": lambda: [
            probabilities.dense_threshold(bench.folder),
            probabilities.engulfed(large, bench.folder),
        ],
        "balance": lambda: [
            *([objectives.on_the_papers_networks()] if real else []),
            objectives.beside_published_methods(),
            objectives.departments(),
            objectives.within_limits(),
            objectives.scenarios(),
        ],
        "objectives": lambda: [
            objectives.whole_commands(graphs.planted(nodes // 10, nodes // 10_000), bench.folder)
        ],
        "text": lambda: [bench.from_text(large), bench.matrix(max(nodes // 200, 100))],
        "scaling": lambda: [bench.scaling(small, large)],
        "start-up": lambda: [bench.start_up(cases[0])],
        "baselines": lambda: [baselines.beside_peers(bench.folder)],
        "curves": lambda: [baselines.curves(cases[0])],
    }
    for part in parts:
        yield from chain(*plan[part]())


@click.command(help=__doc__)
@click.option("--only", multiple=True, type=click.Choice(PARTS), help="Measure just this part.")
@click.option("--nodes", type=click.IntRange(1000), default=10**6, help="Of the largest graph.")
@click.option("--duration", type=float, default=0.5, help="Seconds per timed repeat.")
def main(only: tuple[str, ...], nodes: int, duration: float) -> None:
    compile_kernels()
    rows, before = [], stolen_and_asked()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), duration)
        for row in measure(bench, nodes, only or PARTS):
            click.echo(table.line(row.cells))
            rows.append(row)
    missing = [peer for peer, there in bench.has.items() if not there]
    if missing:
        click.echo(
            f"Not installed: {', '.join(missing)}. {FULL_PAGE} says how to add them.", err=True
        )
    if not only and nodes == 10**6:
        stolen, asked = stolen_and_asked() - before
        for page, layout in ((FULL_PAGE, table.in_full), (MANUAL_PAGE, table.headlines)):
            table.write_into(page, f"{layout(rows)}\n\n{table.machine(stolen / asked)}")
            click.echo(f"Wrote the table into {page}", err=True)


if __name__ == "__main__":
    main()
