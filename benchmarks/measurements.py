"""What is measured. Each method yields rows of the table."""

import json
import statistics
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import peers
from benchmarks.graphs import Case
from benchmarks.peers import Chosen
from benchmarks.table import Row, figure
from benchmarks.timing import REPEATS, peak_bytes, rate, run_imcb, seconds
from imcb.diffusion.models import Diffusion, prepare
from imcb.diffusion.scoring import score
from imcb.network.graph import Graph
from imcb.readers.networks import as_network
from imcb.solvers.problem import Problem
from imcb.solvers.registry import solve
from imcb.solvers.settings import Settings

THREADS = (2, 1)
EPSILON = 0.1
_EFFORTS = {
    "rr-greedy": ("epsilon", (0.04, 0.02, 0.01, 0.007, 0.005, 0.004, 0.003)),
    "certified": ("ratio", (0.6, 0.8, 0.9, 0.95, 0.96, 0.97, 0.975)),
}
_NO_PEER = "not installed"
_HEADLINE_GRAPHS = ("Facebook", "1,000,000 nodes")


@dataclass
class Bench:
    folder: Path
    duration: float  # seconds per timed repeat
    has: dict[str, bool] = field(default_factory=peers.available)

    def _subsim(self, case: Case) -> list[peers.SubsimRun]:
        confidence = Settings().confidence
        return [peers.subsim(case, self.folder, EPSILON, confidence) for _ in range(REPEATS)]

    def _rates(self, work: Callable[[int, int], object]) -> list[float]:
        return [rate(partial(work, threads), self.duration) for threads in THREADS]

    def rr_sets(self, case: Case) -> Iterator[Row]:
        ours = self._rates(partial(_sample, prepare(case.graph, "ic")))
        row = Row("RR sets/s with index, IC", case.name, figure(ours[0]), figure(ours[1]), _NO_PEER)
        if self.has["SUBSIM"]:
            theirs = statistics.median(run.sets_per_second for run in self._subsim(case))
            row = _compared(row, f"SUBSIM: {figure(theirs)}", ours[0] / theirs)
        yield row._replace(headline=case.name in _HEADLINE_GRAPHS)

    def other_weights(self, case: Case) -> Iterator[Row]:
        """Set sizes differ from one setting to the next, so these count entries."""
        arcs = case.graph.incoming
        spread_out = arcs.weight * np.random.default_rng(1).uniform(0.5, 1.3, case.graph.arcs)
        # Just below the point where cascades engulf the graph.
        constant = 0.7 * case.graph.arcs / (arcs.degree * case.graph.out_degree).sum()
        for name, model, weight in [
            ("IC, 1/in-degree", "ic", arcs.weight),
            ("IC, one probability", "ic", np.full(case.graph.arcs, min(constant, 1))),
            ("IC, per-arc probabilities", "ic", np.minimum(spread_out, 1)),
            ("LT, 1/in-degree", "lt", arcs.weight),
        ]:
            diffusion = prepare(Graph(arcs._replace(weight=weight)), model)
            size = _mean_size(diffusion)
            two, one = (figure(size * sets) for sets in self._rates(partial(_sample, diffusion)))
            yield Row(f"RR entries/s with index, {name}", case.name, two, one)

    def cascades(self, case: Case, model: str) -> Iterator[Row]:
        diffusion, hubs = prepare(case.graph, model), case.hubs
        ours = self._rates(lambda threads, runs: diffusion.cascades(hubs, runs, 1, threads))
        work = f"Cascades/s from {case.seeds:,} hubs, {model.upper()}"
        row = Row(work, case.name, figure(ours[0]), figure(ours[1]), _NO_PEER)
        if self.has["CyNetDiff"]:
            theirs = rate(peers.cynetdiff(case, model), self.duration)
            row = _compared(row, f"CyNetDiff: {figure(theirs)}", ours[0] / theirs)
        yield row._replace(headline=model == "ic" and case.name in _HEADLINE_GRAPHS)
        if model == "lt" and case.graph.nodes == 10**5:
            gain = ours[0] / ours[1]
            yield Row("The same, two threads over one", "", f"{figure(gain)}×")

    def same_ratio(self, case: Case) -> Iterator[Row]:
        if not self.has["SUBSIM"]:
            return
        runs = self._subsim(case)
        ratio, judge = max(run.ratio for run in runs), prepare(case.graph, "ic")
        theirs = outcome(judge, [run.chosen for run in runs])
        work = f"Time to {case.seeds:,} seeds at a proved ratio of {ratio:.2f}"
        ours = partial(our_runs, case, "certified", Settings(ratio=ratio))
        yield _race(work, case, judge, ours, "SUBSIM", theirs)._replace(headline=True)

    def same_spread(self, case: Case, algorithm: str) -> Iterator[Row]:
        """Raise our effort step by step, until our seeds spread no less than the peer's."""
        if not self.has["PyNetIM"]:
            return
        judge = prepare(case.graph, "ic")
        theirs = outcome(
            judge, [peers.pynetim(case, algorithm, EPSILON, seed) for seed in range(1, REPEATS + 1)]
        )
        for name, (key, values) in _EFFORTS.items():
            for value in values:
                effort: dict[str, Any] = {key: value}
                ours = partial(our_runs, case, name, Settings(**effort))
                if outcome(judge, ours(2))[1] >= theirs[1]:
                    break
            work = f"Time to {case.seeds} seeds of no less spread: `{name}`, {key} {value}"
            row = _race(work, case, judge, ours, f"PyNetIM {algorithm}", theirs)
            yield row._replace(headline=name == "certified")

    def from_text(self, case: Case) -> Iterator[Row]:
        """The whole command: start-up, reading three files, the proof, and scoring."""
        assert case.community is not None
        case.write_arcs(self.folder / "arcs.txt", "# source target")
        quotas = np.diff(
            np.cumsum([0, *np.bincount(case.community)]) * case.seeds // case.graph.nodes
        )
        for name, header, values in [
            ("communities.csv", "node,community", case.community),
            ("budgets.csv", "community,budget", quotas),
        ]:
            rows = np.column_stack([np.arange(len(values)), values])
            np.savetxt(self.folder / name, rows, "%d", ",", header=header, comments="")
        command = "select arcs.txt --communities communities.csv --budgets budgets.csv --json"
        for ratio in (0.9, 0.95):
            cells, runs = [], []
            for threads in THREADS:
                flags = ["--ratio", str(ratio), "--threads", str(threads)]
                runs.append(run_imcb([*command.split(), *flags], self.folder, {}))
                proved = json.loads(runs[-1].stdout)["certificate"]["ratio"]
                cells.append(f"{figure(runs[-1].seconds)} s, {runs[-1].peak_gib:.1f} GiB")
            yield Row(
                f"`imcb select` from text, {case.seeds:,} seeds in {len(quotas)} communities, "
                f"{ratio} asked, proved {int(proved * 1000) / 1000}",
                case.name,
                cells[0],
                cells[1],
                headline=ratio == Settings().ratio,
            )
        took = seconds(lambda: as_network(self.folder / "arcs.txt"))
        yield Row(
            "Reading the text file",
            case.name,
            f"{figure(took)} s",
        )

    def matrix(self, size: int) -> Iterator[Row]:
        """The whole of `imcb inspect`, on a 0/1 matrix with a tenth of its entries filled."""
        rng = np.random.default_rng(1)
        line = np.full(2 * size, ord(","), dtype=np.uint8)
        line[-1] = ord("\n")
        with open(self.folder / "matrix.csv", "wb") as file:
            for _ in range(size):
                line[0::2] = ord("0") + (rng.random(size) < 0.1)
                file.write(line.tobytes())
        run = run_imcb(["inspect", "matrix.csv", "--json"], self.folder, {})
        yield Row(
            "`imcb inspect` of a matrix in CSV",
            f"{size:,} × {size:,}",
            f"{figure(run.seconds)} s, {run.peak_gib:.1f} GiB",
        )

    def scaling(self, small: Case, large: Case) -> Iterator[Row]:
        costs = []
        for case in (small, large):
            diffusion = prepare(case.graph, "ic")
            size, sets = _mean_size(diffusion), case.graph.nodes
            took = statistics.median(
                seconds(partial(_sample, diffusion, 2, sets)) for _ in range(REPEATS)
            )
            held = peak_bytes(partial(_sample, diffusion, 2, sets))
            costs.append((1e9 * took / (size * sets), held / (size * sets)))
        for what, unit, before, after in zip(
            ("Time", "Peak memory"), ("ns", "B"), *costs, strict=True
        ):
            yield Row(
                f"{what} per stored RR entry, one set per node",
                f"{small.name} → {large.name}",
                f"{figure(before)} → {figure(after)} {unit}",
            )

    def start_up(self, case: Case) -> Iterator[Row]:
        case.write_arcs(self.folder / "small.txt", "# source target")
        cache = {"NUMBA_CACHE_DIR": str(self.folder / "kernels")}
        command = ["select", "small.txt", "--total", str(case.seeds), "--threads", "2"]
        cold, warm = (run_imcb(command, self.folder, cache).seconds for _ in range(2))
        work = f"`imcb select`, {case.seeds} seeds"
        first = Row(f"{work}, first run after installing", case.name, f"{figure(cold)} s")
        yield first._replace(headline=True)
        yield Row(f"{work}, later runs", case.name, f"{figure(warm)} s", headline=True)


def _sample(diffusion: Diffusion, threads: int, count: int) -> None:
    diffusion.sample(count, 1, threads).build_index(threads)


def _mean_size(diffusion: Diffusion) -> float:
    return len(diffusion.sample(100_000, 1, 2).members) / 100_000


def our_runs(case: Case, name: str, settings: Settings, threads: int) -> list[Chosen]:
    """Like the peers' times, these start from a loaded graph and end with the seeds."""

    def once(seed: int) -> Chosen:
        began = time.perf_counter()
        one, budget = np.zeros(case.graph.nodes, np.int32), np.array([case.seeds])
        found = solve(
            name, Problem(prepare(case.graph, "ic"), one, budget, settings, seed, threads)
        )
        return Chosen(found.seeds, time.perf_counter() - began, found.sets_drawn or 0)

    return list(map(once, range(REPEATS + 1)))[1:]  # the first run loads the kernels


def outcome(judge: Diffusion, runs: list[Chosen]) -> tuple[float, float]:
    """The median time and the mean spread, everyone's by the same simulator."""
    one = np.zeros(judge.graph.nodes, np.int32)
    count = int(np.clip(2e8 / judge.graph.nodes, 200, 50_000))
    spreads = [score(judge, run.seeds, one, count, 7, 2).spread for run in runs]
    return statistics.median(run.seconds for run in runs), statistics.mean(spreads)


def _race(
    work: str,
    case: Case,
    judge: Diffusion,
    ours: Callable[[int], list[Chosen]],
    peer: str,
    theirs: tuple[float, float],
) -> Row:
    took, spread = outcome(judge, ours(2))
    alone = statistics.median(run.seconds for run in ours(1))
    row = Row(work, case.name, f"{figure(took)} s, spread {spread:,.0f}", f"{figure(alone)} s")
    cell = f"{peer}: {figure(theirs[0])} s, spread {theirs[1]:,.0f}"
    return _compared(row, cell, theirs[0] / took)


def _compared(row: Row, peer: str, lead: float) -> Row:
    return row._replace(peer=peer, ratio=f"{figure(lead)}×")
