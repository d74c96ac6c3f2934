"""`certified` on real undirected networks, beside the last release and PaC-IM."""

import json
import math
import shutil
import statistics
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import graphs, peers
from benchmarks.graphs import Case
from benchmarks.table import Row, figure, judged
from benchmarks.timing import run_python
from imcb.diffusion.models import Diffusion, prepare
from imcb.network.graph import Graph

BASELINE = "ccb59ba"
_SEEDS, _REPEATS = 50, 5
_SCORED = 1e7  # a seed set is scored on cascades that reach this many nodes in all
_SAME_SPREAD = 0.999  # our seeds must reach this share of the spread of PaC-IM's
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

    def spreads_less_than(self, other: "Outcome") -> bool:
        """Whether our mean is lower by more than twice the standard error of the difference."""
        noise = sum(
            np.var(own, ddof=len(own) > 1) / len(own) for own in (self.spreads, other.spreads)
        )
        return bool(np.mean(other.spreads) - np.mean(self.spreads) > 2 * math.sqrt(noise))


def real_graphs(folder: Path) -> Iterator[Row]:
    """Five networks at two probabilities each, and the geometric mean of their times."""
    baseline, setting = _unpacked_baseline(folder), Setting()
    times: dict[str, list[float]] = defaultdict(list)
    for (file, name), probability in product(graphs.NAMES.items(), _PROBABILITIES):
        if not (network := graphs.local(file, "undirected", probability)):
            continue
        judge = prepare(network.graph, setting.model)
        ours, row = _our_row(judge, folder, setting, name, f"p = {probability}")
        times["ours"].append(ours.seconds)
        met = ours.ratio >= setting.ratio
        row = row._replace(target=judged(f"{setting.ratio} proved", met))
        if baseline:
            old = _solve(judge, folder, setting, 2, baseline)
            times[BASELINE].append(old.seconds)
            verdict = judged(
                f"{setting.ratio} proved, no less spread", met and not ours.spreads_less_than(old)
            )
            lead = f"{figure(old.seconds / ours.seconds)}×"
            row = row._replace(peer=f"{BASELINE}: {old}", ratio=lead, target=verdict)
        yield row
        if peers.available()["PaC-IM"]:
            seeds, took = peers.pacim(network.graph, folder, _SEEDS)
            theirs = Outcome(took, _spreads(judge, [seeds]))
            times["PaC-IM"].append(took)
            close = statistics.mean(ours.spreads) >= _SAME_SPREAD * theirs.spreads[0]
            lead, verdict = f"{figure(took / ours.seconds)}×", judged("its spread to 0.1%", close)
            yield Row("The same", "", "", "", f"PaC-IM: {theirs}", lead, verdict)

    means = {who: statistics.geometric_mean(own) for who, own in times.items()}
    for peer, wanted in ((BASELINE, 2), ("PaC-IM", 1)):
        if peer in means:
            factor = means[peer] / means["ours"]
            yield Row(
                f"Time to {_SEEDS} seeds, IC, p = 0.01 and 0.1, geometric mean",
                f"{len(times[peer]) // len(_PROBABILITIES)} real networks",
                f"{figure(means['ours'])} s",
                peer=f"{peer}: {figure(means[peer])} s",
                ratio=f"{figure(factor)}×",
                target=judged(f"{wanted}×", factor >= wanted),
                headline=peer != BASELINE,
            )


def dense_threshold(folder: Path) -> Iterator[Row]:
    """A dense network under LT, where the linear program lies far above the best seeds."""
    if network := graphs.local("facebook_combined.txt", "undirected"):
        setting = Setting("lt", 0.98)
        judge = prepare(network.graph, setting.model)
        ours, row = _our_row(judge, folder, setting, "Facebook", "1/in-degree")
        yield row._replace(target=judged(f"{setting.ratio} proved", ours.ratio >= setting.ratio))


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
        met = ours.seconds <= 60 and ours.peak_gib <= 4 and ours.ratio >= 0.95
        yield Row(
            f"{_SEEDS} seeds, IC, p = 0.1, {direction}, proved {_floor(ours.ratio)}",
            case.name,
            f"{figure(ours.seconds)} s, {ours.peak_gib:.1f} GiB",
            target=judged("60 s and 4 GiB", met),
        )


def _solve(
    judge: Diffusion, folder: Path, setting: Setting, threads: int, source: str = ""
) -> Outcome:
    """Time `certified` in a process of its own, which imports imcb from `source` if given."""
    np.savez(folder / "arcs.npz", **judge.graph.incoming._asdict())
    script = ["-P", Path(__file__).with_name("solving.py"), "arcs.npz", setting.model]
    arguments = map(str, [*script, _SEEDS, setting.ratio, threads, _REPEATS])
    done = run_python(list(arguments), folder, {"PYTHONPATH": source})
    took, seeds, ratios = zip(*json.loads(done.stdout), strict=True)
    spreads = _spreads(judge, list(seeds)) if threads > 1 else []
    return Outcome(statistics.median(took), spreads, min(ratios), done.peak_gib)


def _spreads(judge: Diffusion, seed_sets: list[np.ndarray]) -> list[float]:
    """Score seed sets on the same live arcs, so that their differences show sooner."""
    runs = 64 * math.ceil(_SCORED / judge.cascades(seed_sets[0], 64, 7, 2)[0].sum())
    return [judge.cascades(seeds, runs, 7, 2)[0].mean() for seeds in seed_sets]


def _floor(ratio: float) -> float:
    return int(ratio * 1000) / 1000


def _unpacked_baseline(folder: Path) -> str:
    """Unpack the baseline's `src` and return its path, or "" outside a clone that has it."""
    archive = folder / "baseline.zip"
    command = ["git", "archive", "--output", str(archive), BASELINE, "src"]
    if not shutil.which("git") or subprocess.call(command, cwd=Path(__file__).parents[1]):
        return ""
    shutil.unpack_archive(archive, folder)
    return str(folder / "src")
