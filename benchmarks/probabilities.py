"""`certified` on real undirected networks, beside PaC-IM."""

import json
import math
import statistics
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import graphs, peers
from benchmarks.graphs import Case
from benchmarks.table import Row, figure
from benchmarks.timing import run_python
from imcb.diffusion.models import Diffusion, prepare
from imcb.network.graph import Graph

_SEEDS, _REPEATS = 50, 5
_SCORED = 1e7  # a seed set is scored on cascades that reach this many nodes in all
_PROBABILITIES = (0.01, 0.1)


class Setting(NamedTuple):
    model: str = "ic"
    ratio: float = 0.95


class Outcome(NamedTuple):
    seconds: float
    spreads: list[float]  # the spread of each run's seeds
    ratio: float = 0  # the lowest that a run proved
    peak_gib: float = 0

    def __str__(self) -> str:
        return f"{figure(self.seconds)} s, spread {statistics.mean(self.spreads):,.1f}"


def real_graphs(folder: Path) -> Iterator[Row]:
    """Five networks at two probabilities each, and the geometric mean of their times."""
    setting, our_times, their_times = Setting(), [], []
    for (file, name), probability in product(graphs.NAMES.items(), _PROBABILITIES):
        if not (network := graphs.local(file, "undirected", probability)):
            continue
        judge = prepare(network.graph, setting.model)
        ours, row = _our_row(judge, folder, setting, name, f"p = {probability}")
        if peers.available()["PaC-IM"]:
            seeds, took, _ = peers.pacim(network.graph, folder, _SEEDS)
            our_times.append(ours.seconds)
            their_times.append(took)
            theirs = Outcome(took, _spreads(judge, [seeds]))
            row = row._replace(peer=f"PaC-IM: {theirs}", ratio=f"{figure(took / ours.seconds)}×")
        yield row

    if their_times:
        our_mean, their_mean = map(statistics.geometric_mean, (our_times, their_times))
        yield Row(
            f"Time to {_SEEDS} seeds, IC, p = 0.01 and 0.1, geometric mean",
            f"{len(our_times) // len(_PROBABILITIES)} real networks",
            f"{figure(our_mean)} s",
            peer=f"PaC-IM: {figure(their_mean)} s",
            ratio=f"{figure(their_mean / our_mean)}×",
            headline=True,
        )


def dense_threshold(folder: Path) -> Iterator[Row]:
    """A dense network under LT, where the linear program lies far above the best seeds."""
    if network := graphs.local("facebook_combined.txt", "undirected"):
        setting = Setting("lt", 0.98)
        judge = prepare(network.graph, setting.model)
        yield _our_row(judge, folder, setting, "Facebook", "1/in-degree")[1]


def _our_row(
    judge: Diffusion, folder: Path, setting: Setting, name: str, weights: str
) -> tuple[Outcome, Row]:
    ours, alone = (_solve(judge, folder, setting, threads) for threads in (2, 1))
    work = f"{_SEEDS} seeds, {setting.model.upper()}, {weights}, proved {_floor(ours.ratio)}"
    return ours, Row(work, name, str(ours), f"{figure(alone.seconds)} s")


def engulfed(case: Case, folder: Path) -> Iterator[Row]:
    """Cascades that reach a third of a large graph."""
    ends = case.graph.pairs()
    both = np.concatenate([ends, ends[:, ::-1]]).T
    chance = np.full(2 * len(ends), 0.1)
    for direction, graph in [
        ("undirected", Graph.from_arcs(case.graph.nodes, both[0], both[1], chance)),
        ("directed", Graph(case.graph.incoming._replace(weight=chance[: case.graph.arcs]))),
    ]:
        ours = _solve(prepare(graph, "ic"), folder, Setting(), 2)
        yield Row(
            f"{_SEEDS} seeds, IC, p = 0.1, {direction}, proved {_floor(ours.ratio)}",
            case.name,
            f"{figure(ours.seconds)} s, {ours.peak_gib:.1f} GiB",
        )


def _solve(judge: Diffusion, folder: Path, setting: Setting, threads: int) -> Outcome:
    """Time `certified` in a process of its own, so that its peak memory can be read."""
    np.savez(folder / "arcs.npz", **judge.graph.incoming._asdict())
    script = ["-P", Path(__file__).with_name("solving.py"), "arcs.npz", setting.model]
    arguments = map(str, [*script, _SEEDS, setting.ratio, threads, _REPEATS])
    done = run_python(list(arguments), folder, {})
    took, seeds, ratios = zip(*json.loads(done.stdout), strict=True)
    spreads = _spreads(judge, list(seeds)) if threads > 1 else []
    return Outcome(statistics.median(took), spreads, min(ratios), done.peak_gib)


def _spreads(judge: Diffusion, seed_sets: list[np.ndarray]) -> list[float]:
    """Score seed sets on the same live arcs, so that their differences show sooner."""
    runs = 64 * math.ceil(_SCORED / judge.cascades(seed_sets[0], 64, 7, 2)[0].sum())
    return [judge.cascades(seeds, runs, 7, 2)[0].mean() for seeds in seed_sets]


def _floor(ratio: float) -> float:
    return int(ratio * 1000) / 1000
