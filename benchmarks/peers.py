"""The peers, each timed on its own work alone: loading and converting the graph are left out."""

import array
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.graphs import Case
from imcb.network.graph import Graph

CELF_RUNS = 1000


class Chosen(NamedTuple):
    seeds: np.ndarray
    seconds: float
    sets: float = 0  # how many RR sets were drawn, if that is known


class SubsimRun(NamedTuple):
    chosen: Chosen
    ratio: float
    sets_per_second: float  # with its node-to-set index, which it builds as it samples


def available() -> dict[str, bool]:
    return {
        "SUBSIM": bool(shutil.which(os.environ.get("SUBSIM_BIN", ""))),
        "PaC-IM": bool(shutil.which(os.environ.get("PACIM_BIN", ""))),
        "RAMP": bool(shutil.which(os.environ.get("RAMP_BIN", ""))),
        "CyNetDiff": bool(find_spec("cynetdiff")),
        "PyNetIM": bool(find_spec("pynetim")),
    }


def subsim(case: Case, folder: Path, epsilon: float, confidence: float, *flags: str) -> SubsimRun:
    """Run the binary that SUBSIM_BIN names, and read its own timings."""
    folder = folder / f"subsim-{case.graph.nodes}"

    def run(*arguments: str) -> str:
        binary = Path(shutil.which(os.environ["SUBSIM_BIN"]) or "").resolve()
        command = [str(binary), "-dir=.", "-gname=graph", "-outpath=out", *arguments]
        return subprocess.run(
            command, cwd=folder, check=True, capture_output=True, text=True
        ).stdout

    if not folder.exists():
        folder.mkdir()
        case.write_arcs(folder / "graph", f"{case.graph.nodes} {case.graph.arcs}")
        run("-func=format", "-pdist=wc")
    printed = run(
        "-func=im",
        f"-seedsize={case.seeds}",
        f"-eps={epsilon}",
        f"-delta={1 - confidence:g}",
        *flags,
    )

    def number(label: str) -> float:
        found = re.findall(re.escape(label) + r" ([-+.\de]+)", printed)
        if not found:
            raise RuntimeError(f"SUBSIM did not print {label!r}:\n{printed}")
        return float(found[-1])

    [seeds_file] = (folder / "out" / "seed").iterdir()
    seeds = np.loadtxt(seeds_file, np.int64)
    seeds_file.unlink()
    return SubsimRun(
        Chosen(seeds, number("|Time (sec):"), number("|#RR sets:")),
        number("|Approx.:"),
        number("|#RR sets:") / number("Time for RR sets and greedy:"),
    )


def ramp(case: Case, folder: Path) -> tuple[float, float]:
    """Run the authors' `test_mrim`, which RAMP_BIN names. Return its seconds and spread at ε = 0.1.

    Both are its own means of five runs, since it does not print its seeds.
    """
    case.write_arcs(folder / "ramp.txt", "")
    command = [os.environ["RAMP_BIN"], folder / "ramp.txt", case.seeds, 1, 1]
    printed = subprocess.check_output(list(map(str, command)), text=True)
    took, spread = re.findall(r"OURS time = ([\d.]+)\S* spread = ([\d.]+)", printed)[-1]
    return float(took), float(spread)


def pacim(graph: Graph, folder: Path, total: int) -> Chosen:
    """Run the binary that PACIM_BIN names, on an undirected graph with one probability."""
    start, neighbour, weight = graph.incoming
    sizes = [graph.nodes, graph.arcs, 8 * (graph.nodes + 4) + 4 * graph.arcs]
    path = folder / "graph_sym.bin"  # it tells the format by the name
    path.write_bytes(np.append(sizes, start).astype("u8").tobytes() + neighbour.tobytes())
    command = [os.environ["PACIM_BIN"], path, "-k", total, "-UIC", weight[0], "-t", 3]
    variables = {**os.environ, "PARLAY_NUM_THREADS": "2"}
    printed = subprocess.check_output(list(map(str, command)), env=variables, text=True)
    seeds = re.findall(r"seeds:\s*([\d ]+)", printed)[-1].split()
    took = re.findall(r"average total time:\s*(\S+)", printed)[-1]
    return Chosen(np.array(seeds, np.int64), float(took))


def cynetdiff(case: Case, model: str) -> Callable[[int], float]:
    """A function that runs so many cascades from the hubs, and returns their mean size."""
    from cynetdiff.models import IndependentCascadeModel, LinearThresholdModel

    start, target, weight = case.graph.outgoing
    arcs = [array.array("I", part.astype(np.uint32).tobytes()) for part in (start[:-1], target)]
    simulator = (
        IndependentCascadeModel(
            *arcs, activation_probs=array.array("f", weight.astype(np.float32).tobytes()), rng=1
        )
        if model == "ic"
        else LinearThresholdModel(*arcs, rng=1)
    )
    hubs = case.hubs.tolist()
    return lambda runs: simulator.compute_marginal_gains(hubs, [], runs)[0]


def pynetim(case: Case, algorithm: str, epsilon: float, seed: int) -> Chosen:
    """`algorithm` is "IMM", "OPIM-C" or "CELF", which gets CELF_RUNS cascades."""
    import pynetim as peer

    arcs = case.graph.incoming
    pairs = list(zip(arcs.neighbour.tolist(), arcs.owner.tolist(), strict=True))
    graph = peer.IMGraph(pairs, arcs.weight.tolist(), directed=True, renumber=False)
    began = time.perf_counter()
    if algorithm == "IMM":
        seeds = peer.IMMAlgorithm(graph, "IC", epsilon, random_seed=seed).run(case.seeds)
    elif algorithm == "CELF":
        solver = peer.CELFAlgorithm(graph, "IC")
        seeds = solver.run(case.seeds, CELF_RUNS, show_progress=False, random_seed=seed)
    else:
        seeds = peer.OPIMCAlgorithm(graph, "IC", random_seed=seed).run(case.seeds, epsilon)
    return Chosen(np.array(sorted(seeds)), time.perf_counter() - began)
