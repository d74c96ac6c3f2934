"""`certified` with one probability on every arc, beside an earlier release and PaC-IM."""

import json
import math
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import graphs, peers
from benchmarks.graphs import Case
from benchmarks.table import Row, figure, judged
from benchmarks.timing import run_python
from imcb.diffusion.models import Diffusion, prepare
from imcb.network.graph import Graph

BASELINE = "f00214c"
_SEEDS, _REPEATS = 50, 5
_SCORED = 3e7  # nodes that the cascades which score a seed set reach, in all


class Setting(NamedTuple):
    file: str
    probability: float | None  # or 1/in-degree
    speed_up: float = 0  # wanted over the baseline; without one, the target is the ratio
    model: str = "ic"
    ratio: float = 0.95


_SETTINGS = (
    Setting("hep.txt", 0.01, 8),
    Setting("facebook_combined.txt", 0.1, 3),
    Setting("facebook_combined.txt", 0.02, 3),
    Setting("facebook_combined.txt", 0.01, 5),
    Setting("socfb-Reed98.mtx", 0.01),
    Setting("facebook_combined.txt", None, model="lt", ratio=0.98),
)


class Outcome(NamedTuple):
    seconds: float
    spreads: list[float]  # of each run's seeds
    ratio: float = 0
    peak_gib: float = 0

    def __str__(self) -> str:
        return f"{figure(self.seconds)} s, spread {statistics.mean(self.spreads):,.1f}"

    def spreads_less_than(self, other: "Outcome") -> bool:
        """By more than twice the standard error of the difference, from run to run."""
        noise = sum(np.var(own, ddof=len(own) > 1) / len(own) for own in (self[1], other[1]))
        return bool(np.mean(other.spreads) - np.mean(self.spreads) > 2 * math.sqrt(noise))


def real_graphs(folder: Path) -> Iterator[Row]:
    baseline = _unpacked_baseline(folder)
    for setting in _SETTINGS:
        if not (network := graphs.local(setting.file, "undirected", setting.probability)):
            continue
        judge = prepare(network.graph, setting.model)
        ours, alone = (_solve(judge, folder, setting, threads) for threads in (2, 1))
        weights = f"p = {setting.probability}" if setting.probability else "1/in-degree"
        row = Row(
            f"{_SEEDS} seeds, {setting.model.upper()}, {weights}, proved {_floor(ours.ratio)}",
            graphs.NAMES[setting.file],
            str(ours),
            f"{figure(alone.seconds)} s",
        )
        if not setting.speed_up:
            yield row._replace(target=judged(f"{setting.ratio} proved", ours[2] >= setting.ratio))
            continue
        if baseline:
            old = _solve(judge, folder, setting, 2, baseline)
            lead = old.seconds / ours.seconds
            met = lead >= setting.speed_up and not ours.spreads_less_than(old)
            verdict = judged(f"{setting.speed_up}×", met and ours.ratio >= setting.ratio)
            row = row._replace(peer=f"{BASELINE}: {old}", ratio=f"{figure(lead)}×", target=verdict)
        yield row
        if peers.available()["PaC-IM"]:
            seeds, took = peers.pacim(network.graph, folder, _SEEDS)
            theirs = Outcome(took, _spreads(judge, [seeds]))
            close = statistics.mean(ours.spreads) >= 0.999 * theirs.spreads[0]
            lead, verdict = took / ours.seconds, judged("its spread to 0.1%", close)
            yield Row("The same", "", "", "", f"PaC-IM: {theirs}", f"{figure(lead)}×", verdict)


def engulfed(case: Case, folder: Path) -> Iterator[Row]:
    """Cascades that reach a third of a large graph."""
    ends = case.graph.pairs()
    both = np.concatenate([ends, ends[:, ::-1]]).T
    chance = np.full(2 * len(ends), 0.1)
    for direction, graph in [
        ("undirected", Graph.from_arcs(case.graph.nodes, both[0], both[1], chance)),
        ("directed", Graph(case.graph.incoming._replace(weight=chance[: case.graph.arcs]))),
    ]:
        ours = _solve(prepare(graph, "ic"), folder, Setting("", 0.1), 2)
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
    np.savez(folder / "arcs.npz", **judge.graph.incoming._asdict())
    script = ["-P", Path(__file__).with_name("solving.py"), "arcs.npz", setting.model]
    arguments = map(str, [*script, _SEEDS, setting.ratio, threads, _REPEATS])
    done = run_python(list(arguments), folder, {"PYTHONPATH": source})
    took, seeds, ratios = zip(*json.loads(done.stdout), strict=True)
    spreads = _spreads(judge, list(seeds)) if threads > 1 else []
    return Outcome(statistics.median(took), spreads, min(ratios), done.peak_gib)


def _spreads(judge: Diffusion, seed_sets: list[np.ndarray]) -> list[float]:
    """All meet the same live arcs, so that differences show sooner."""
    runs = 64 * math.ceil(_SCORED / judge.cascades(seed_sets[0], 64, 7, 2)[0].sum())
    return [judge.cascades(seeds, runs, 7, 2)[0].mean() for seeds in seed_sets]


def _floor(ratio: float) -> float:
    return int(ratio * 1000) / 1000


def _unpacked_baseline(folder: Path) -> str:
    """The baseline's `src`, or nothing outside a clone that has it."""
    archive = folder / "baseline.zip"
    command = ["git", "archive", "--output", str(archive), BASELINE, "src"]
    if not shutil.which("git") or subprocess.call(command, cwd=Path(__file__).parents[1]):
        return ""
    shutil.unpack_archive(archive, folder)
    return str(folder / "src")
