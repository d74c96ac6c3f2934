"""Writes a results folder with chosen numbers, in the workflow's file formats."""

import itertools
import json
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from imcb.network.graph import Graph, Network
from imcb.network.storage import save_network
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.results import Results, published
from imcb.support.safe_csv import write_rows

KEY = ["dataset", "model", "algorithm", "beta", "dt", "replicate"]
# Spread relative to IMCB-Framework, in a world where the paper is right about everything.
STRENGTH = {"imcb": 1, "greedy": 0.94, "greedy-total": 0.97, "rr-greedy": 0.95}
STRENGTH |= {"rr-greedy-total": 0.98, "degree": 0.7, "random": 0.4}
STRENGTH |= {"certified": 1.03, "certified-total": 1.06}
HOSTILE = "<img src=x onerror=alert(1)> $\\alpha{ & 5% #_^~ 東京 é"


@dataclass
class Data:
    name: str
    sizes: list
    betas: tuple
    paper: int | None = None
    edges: int = 100
    names: list | None = None
    sweep: float | None = None
    settings: dict = field(default_factory=dict)


def paper_data(number, **changes):
    name = {1: "ca-netscience", 2: "soc-wiki-Vote", 3: "ca-GrQc"}[number]
    sizes = published.community_sizes(number) or [50, 20, 4]
    edges, sweep = {1: (1010, 0.12), 2: (3150, 0.06), 3: (14484, None)}[number]
    data = Data(name, sizes, published.BETAS[number], number, edges, sweep=sweep)
    return Data(**vars(data) | changes)


def small_paper(**changes):
    """The paper's three datasets, at two β each."""
    betas = {1: (0.04, 0.12), 2: (0.02, 0.06), 3: (0.005,)}
    return [paper_data(number, **{"betas": betas[number]} | changes) for number in betas]


def scale(algorithm, factor, measure="spread", **only):
    """A `change` to the runs of one algorithm."""

    def change(run):
        if run["algorithm"] == algorithm and all(run[key] in only[key] for key in only):
            run[measure] = run.get(measure, 1) * factor

    return change


def as_published(run):
    """A `change` that makes Greedy with a total budget do what its published columns did."""
    if run["algorithm"] == "greedy-total" and run["paper"] in (1, 2):
        run["spread"] = published.spreads(run["paper"], "total_budget")[run["beta"]]
        run["coverage_ratio"] = run["coverage"].mean()


def claims_of(folder, datasets=None, judge=judge, **grid):
    write_study(folder, datasets or small_paper(), **grid)
    return {claim.key: claim for claim in judge(Results(folder))}


def own_data(name="club", **changes):
    return Data(**{"name": name, "sizes": [12, 8, 5], "betas": (0.1, 0.3), "sweep": 0.1} | changes)


@cache
def _published_column(paper, sizes, beta, pooled):
    rows = published.coverage(paper)
    column = rows["total_budget" if pooled else "community_budget"][rows.beta == beta]
    return column.to_numpy() if list(sizes) == published.community_sizes(paper) else []


def _coverage(data, algorithm, beta):
    pooled = algorithm.endswith("-total")
    if data.paper and len(column := _published_column(data.paper, (*data.sizes,), beta, pooled)):
        return column
    return np.linspace(0.2 + beta / 2, 0.05 if pooled else 0.6, len(data.sizes))


def _run(data, model, algorithm, beta, dt):
    spread = _coverage(data, "imcb", beta) @ data.sizes * STRENGTH.get(algorithm, 0.9)
    spread *= {0.5: 0.9, 0.2: 0.97}.get(dt, 1)
    if data.paper == 2 and "greedy" in algorithm:
        spread *= 0.98 if algorithm.endswith("-total") else 0.97
    ratio = 0.4 + beta if algorithm.endswith("-total") else 0.7
    return {"spread": spread, "spread_se": spread / 2000, "coverage_ratio": ratio}


def write_study(
    folder,
    datasets,
    models=("ic", "lt"),
    algorithms=tuple(STRENGTH),
    replicates=3,
    dts=(0.5, 0.2, 0.1, 0.05),
    change=lambda run: None,
    sweeps=(),
    **provenance,
):
    """`change` may edit each run: its `spread`, `coverage_ratio`, `noise`, `coverage` and so on.

    Each of `sweeps` is an algorithm, a key, and for each value a factor on that algorithm's spread.
    """
    files = {name: [] for name in ("runs", "coverage", "paths", "timings", "budgets", "datasets")}
    for data in datasets:
        names = data.names or [str(n + 1) for n in range(len(data.sizes))]
        _write_network(folder, data, names, files)
        for model, algorithm, beta in itertools.product(models, algorithms, data.betas):
            swept = dts if beta == data.sweep else [0.1]
            count = replicates(algorithm) if callable(replicates) else replicates
            for dt, n in itertools.product(swept if algorithm == "imcb" else [None], range(count)):
                key = dict(zip(KEY, (data.name, model, algorithm, beta, dt, n + 1), strict=True))
                run = key | _run(data, model, algorithm, beta, dt) | {"paper": data.paper}
                run |= {"noise": 0.001, "coverage": _coverage(data, algorithm, beta)}
                change(run)
                offset = run["noise"] * (n - (count - 1) / 2)
                _add_run(files, data, names, key, run, offset)
    if sweeps:
        files["sweeps"] = [
            {**run, "key": key, "value": value, "spread": run["spread"] * factor}
            for algorithm, key, factors in sweeps
            for value, factor in factors.items()
            for run in files["runs"]
            if run["algorithm"] == algorithm and run["dt"] in (None, 0.1)
        ]
    for name, rows in files.items():
        header = list(rows[0]) if rows else [*KEY, "t", "value"]
        write_rows(folder / f"{name}.csv", header, [row.values() for row in rows])
    facts = {"name": "made-up", "seed": 1, "dt": 0.1, "rounding": "round", "epsilon": 0.01}
    facts |= {"failure_odds": 10, "gradient_samples": None, "greedy_runs": 100}
    facts |= {"score_runs": 10_000, "versions": {"imcb": "0.1.0"}}
    facts |= {"config": {"datasets": [{"name": "club", "file": str(folder / "club.csv")}]}}
    (folder / "provenance.json").write_text(json.dumps(facts | provenance))
    return folder


def _budgets(data, beta):
    return [max(1, int(beta * size + 0.5)) for size in data.sizes]


def _write_network(folder, data, names, files):
    nodes = sum(data.sizes)
    facts = {"dataset": data.name, "nodes": nodes, "edges": data.edges, "arcs": data.edges}
    facts |= {"communities": len(names), "detection": "cnm", "direction": "lower-triangle"}
    facts |= {
        "weights": "wc",
        "checksum": data.name.encode().hex(),
        "credit": "",
        "paper_dataset": data.paper,
    }
    files["datasets"].append(facts | data.settings)
    for beta in data.betas:
        for name, size, budget in zip(names, data.sizes, _budgets(data, beta), strict=True):
            row = {"dataset": data.name, "beta": beta, "community": name}
            files["budgets"].append(row | {"size": size, "budget": budget})
    labels = [f"{node:03}" for node in range(nodes)]
    later = np.arange(1, nodes)
    network = Network(Graph.from_arcs(nodes, later, later - 1), labels)
    save_network(folder / "networks" / f"{data.name}.npz", network)
    members = zip(labels, np.repeat(names, data.sizes), strict=True)
    write_rows(folder / "communities" / f"{data.name}.csv", ["node", "community"], members)


def _add_run(files, data, names, key, run, offset):
    budgets = _budgets(data, key["beta"])
    if key["algorithm"].endswith("-total"):
        budgets = [budgets[0] + budgets[-1], *budgets[1:-1], 0] if len(budgets) > 1 else budgets
    firsts = np.cumsum([0, *data.sizes[:-1]])
    seeds = [f"{a + n:03}" for a, k in zip(firsts, budgets, strict=True) for n in range(k)]
    spread = run["spread"] * (1 + offset)
    proof = dict.fromkeys(["ratio", "lower", "upper", "confidence", "stop"])
    if key["algorithm"].startswith("certified"):
        proof = {"ratio": 0.99 / 1.01, "lower": 0.99 * run["spread"], "upper": 1.01 * run["spread"]}
        proof |= {"confidence": 0.99, "stop": run.get("stop", "reached")}
    row = {"budget": len(seeds), "spread": spread, "spread_se": run["spread_se"]}
    row |= {"coverage_ratio": run["coverage_ratio"] + offset, "min_coverage": min(run["coverage"])}
    row |= {"seeds": json.dumps(seeds)} | {f"certified_{k}": v for k, v in proof.items()}
    if "in_sample" in run:
        row["spread_in_sample"] = spread * run["in_sample"]
    files["runs"].append(key | row)
    files["timings"].append(key | {"seconds": 0.01 * len(key["algorithm"]) ** 2})
    for name, count, share in zip(names, budgets, run["coverage"], strict=True):
        files["coverage"].append(key | {"community": name, "seeds": count, "coverage": share})
    if key["dt"]:
        end = spread * run.get("before_rounding", 1)
        for t in np.linspace(0, 1, round(1 / key["dt"]) + 1):
            files["paths"].append(key | {"t": round(t, 6), "value": end * t * (2 - t)})


def variant(name, use="mine:choose"):
    """The record of an algorithm named like `ours[decay=1,mode=fast]`."""
    method, _, values = name.removesuffix("]").partition("[")
    parameters = dict(pair.split("=") for pair in values.split(",") if pair)
    return {
        "method": method,
        "use": method if method in STRENGTH else use,
        "parameters": parameters,
    }


def write_comparison(
    folder,
    strengths,
    datasets=("club",),
    budgets=(("total", 5), ("total", 10)),
    models=("ic",),
    replicates=5,
    scatter=0.002,
    change=lambda run: None,
    reference=None,
    uses=None,
    seed=0,
    entries=None,
    **provenance,
):
    """Write a study in today's formats, whose algorithms reach these shares of the optimum.

    A dataset is named like `wiki[weights=0.1]`. `change` may edit each run: its mean `spread`, its
    `scatter` (0 for the same seeds each time), or its `status`, which makes it a failure. It may
    set any other column too. `luck` is the error of scoring in standard errors, and `entries` has
    further facts about algorithms, such as a `label`.
    """
    rng, algorithms = np.random.default_rng(seed), {name: variant(name) for name in strengths}
    for name, use in (uses or {}).items():
        algorithms[name]["use"] = use
    for name, facts in (entries or {}).items():
        algorithms[name] |= facts
    files = {name: [] for name in _COMPARISON_COLUMNS}
    for place, dataset in enumerate(datasets):
        network = dataset.partition("[")[0]
        facts = {"dataset": dataset, "network": network, "nodes": 5000}
        facts |= dict.fromkeys(("edges", "arcs"), 9000 * (place + 1))
        facts |= {"communities": 2, "detection": "cnm", "direction": "as-listed", "weights": "wc"}
        files["datasets"].append(facts | {"checksum": network.encode().hex()})
        for axis, budget in budgets:
            for name in "ab":
                row = {"dataset": dataset, axis: budget, "community": name, "size": 2500}
                files["budgets"].append(row | {"budget": 2 if axis == "beta" else None})
        for model, (axis, budget), name in itertools.product(models, budgets, strengths):
            optimum = 100 * (place + 2) * budget**0.5
            for replicate in range(replicates(name) if callable(replicates) else replicates):
                run = {"dataset": dataset, "network": network, "model": model, "algorithm": name}
                run |= {"method": algorithms[name]["method"], "replicate": replicate + 1}
                run |= {axis: budget, "spread": optimum * strengths[name], "scatter": scatter}
                run["budget"] = run["chosen"] = budget if axis == "total" else 4
                change(run)
                _add_compared_run(files, run, algorithms[name]["use"], rng)
    for name, rows in files.items():
        header = _COMPARISON_COLUMNS[name]
        write_rows(folder / f"{name}.csv", header, (map(row.get, header) for row in rows))
    facts = {"name": "made-up", "seed": seed, "dt": 0.1, "rounding": "round", "epsilon": 0.01}
    facts |= {"failure_odds": 10, "gradient_samples": None, "greedy_runs": 100}
    facts |= {"score_runs": 10_000, "versions": {"imcb": "0.3.0"}, "algorithms": algorithms}
    facts |= {"commit": "0123abc", "changed": True, "date": "2026-01-02", "command": "imcb"}
    facts |= {"machine": {"cpu": "Z80", "cores": 2, "memory_gib": 7.5}, "key": "feed"}
    (folder / "provenance.json").write_text(
        json.dumps(facts | {"config": {"reference": reference}} | provenance)
    )
    return folder


_NAMING = [*KEY, "total"]
_PROOF = [f"certified_{name}" for name in ("ratio", "lower", "upper", "confidence", "stop")]
_COMPARISON_COLUMNS = {
    "runs": [
        *(*_NAMING, "network", "method", "spread", "spread_se", "seeds", "budget", "chosen"),
        *("coverage_ratio", "min_coverage", *_PROOF),
    ],
    "timings": [*_NAMING, "seconds", "peak_mib", "timed", "machine"],
    "failures": [*_NAMING, "network", "method", "key", "value", "status", "reason"],
    "coverage": [*_NAMING, "community", "seeds", "coverage"],
    "paths": [*_NAMING, "t", "value"],
    "budgets": ["dataset", "beta", "total", "community", "size", "budget"],
    "datasets": [
        *("dataset", "network", "nodes", "edges", "arcs", "communities", "detection"),
        *("direction", "weights", "checksum", "credit", "paper_dataset"),
    ],
}


def _add_compared_run(files, run, use, rng):
    if run.get("status"):
        files["failures"].append({"reason": f"ValueError in /home/me/mine.py: {HOSTILE}"} | run)
        return
    mean, error = run["spread"], run.get("error", 0.0005) * run["spread"]
    if str(use).startswith("certified"):
        proof = 0.99, mean * 0.995, run.get("upper", mean * 1.005), 0.99, "reached"
        run |= dict(zip(_PROOF, proof, strict=True))
    run["spread"] = mean * (1 + run["scatter"] * rng.normal()) + error * run.get(
        "luck", rng.normal()
    )
    run |= {"spread_se": error, "seeds": json.dumps([str(mean + rng.random() * run["scatter"])])}
    run |= {"coverage_ratio": 0.2, "min_coverage": 0.1}
    files["runs"].append(run)
    cost = len(run["algorithm"])
    files["timings"].append(
        {"seconds": 0.001 * cost**2, "peak_mib": 100 + 10 * cost, "timed": "solving"} | run
    )
    files["coverage"] += [run | {"community": name, "seeds": 2, "coverage": 0.2} for name in "ab"]
