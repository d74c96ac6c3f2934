"""Seeds for the worst-off community, within limits, for several scenarios and for a campaign.

The results that they are compared with are stored in `reference/`.
"""

import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import imcb
from benchmarks import graphs
from benchmarks.graphs import Case
from benchmarks.table import Row, figure
from benchmarks.timing import run_imcb
from imcb.study.datasets.download import data_folder

_REFERENCE = Path(__file__).with_name("reference")
_RUNS = 400_000  # The fresh cascades that score a seed set.
_VISITS = 30_000_000  # Large cascades vary little, so they are run until they total this size.
_REPEATS = 5
_PAPERS_TOTALS = {"ca-netscience": (23, 35, 47, 61, 76), "soc-wiki-Vote": (25, 41, 57, 74, 92)}


def _worst_off(network: imcb.Network, total: int, **groups: Any) -> tuple[float, float, float]:
    """Seconds with default settings, the lowest coverage, and the proved ratio."""
    began = time.perf_counter()
    chosen = imcb.select(network, total=total, objective="worst", threads=2, **groups)
    took = time.perf_counter() - began
    assert chosen.certificate is not None
    scored = imcb.evaluate(network, chosen.seeds, runs=_RUNS, seed=7, **groups)
    return took, scored.min_coverage, chosen.certificate.ratio


def _row(total: int, graph: str, took: float, lowest: float, ratio: float) -> Row:
    work = f"Worst-off coverage, {total} seeds, proved {int(ratio * 1000) / 1000}"
    return Row(work, graph, f"{lowest:.4f} in {figure(took)} s")


def on_the_papers_networks() -> Iterator[Row]:
    for name, totals in _PAPERS_TOTALS.items():
        network = graphs.published(name)
        for total in totals:
            yield _row(total, name, *_worst_off(network, total, communities="cnm"))


def beside_published_methods() -> Iterator[Row]:
    for known in pd.read_csv(_REFERENCE / "peers.csv").to_dict("records"):
        stem, group = f"antelope-valley/{known['network']}", known["attribute"]
        weights = known["weights"] if known["weights"] == "column" else float(known["weights"])
        nodes = data_folder() / f"{stem}-nodes.csv"
        if not (network := graphs.local(f"{stem}-edges.csv", "as-listed", weights, nodes)):
            return
        took, lowest, ratio = _worst_off(network, known["total"], group_by=group)
        lead = lowest / known["min_coverage"]
        yield _row(known["total"], f"{stem}, {group}", took, lowest, ratio)._replace(
            peer=f"{known['peer']}: {known['min_coverage']:.4f} in {known['seconds']:,} s",
            ratio=f"{lead:.3f}×",
        )


def departments() -> Iterator[Row]:
    if network := graphs.local("email-Eu-core.txt", "as-listed"):
        labels = data_folder() / "email-Eu-core-department-labels.txt"
        took, lowest, ratio = _worst_off(network, 62, communities=labels)
        row = _row(62, "email-Eu-core, 42 departments", took, lowest, ratio)
        yield row
        began = time.perf_counter()
        points = imcb.tradeoff(network, total=62, communities=labels, threads=2).points
        took = time.perf_counter() - began
        work = f"Trade-off, 62 seeds, {len(points)} points"
        yield Row(work, row.graph, f"{figure(took)} s")


def within_limits() -> Iterator[Row]:
    """86 seeds with one to three in each village, against 86 anywhere. Each time is a median."""
    people = data_folder() / "microfinance/nodes.csv"
    if not (network := graphs.local("microfinance/edges.csv", "undirected", nodes=people)):
        return
    plan: dict[str, Any] = {"total": 86, "group_by": "village", "threads": 2}
    imcb.select(network, **plan)  # The first call prepares the model for both.
    free, limited, proved = [], [], 1.0
    for seed in range(_REPEATS):
        began = time.perf_counter()
        imcb.select(network, seed=seed, **plan)
        between = time.perf_counter()
        proof = imcb.select(network, seed=seed, at_least=1, at_most=3, **plan).certificate
        limited.append(time.perf_counter() - between)
        free.append(between - began)
        assert proof is not None
        proved = min(proved, proof.ratio)
    took, alone = float(np.median(limited)), float(np.median(free))
    yield Row(
        f"86 seeds, 1 to 3 in each community, proved {int(proved * 1000) / 1000}",
        "microfinance, 43 villages",
        f"{figure(took)} s",
        peer=f"`--total 86` alone: {figure(alone)} s",
        ratio=f"{took / alone:.2f}× the time",
    )


def scenarios() -> Iterator[Row]:
    """Robust seeds, scored on fresh cascades against the best spread known in each scenario."""
    for name, table in pd.read_csv(_REFERENCE / "scenarios.csv").groupby("network", sort=False):
        if not (network := graphs.local(str(name), "undirected", "wc")):
            continue
        known, total = table.to_dict("records"), int(table["total"].iloc[0])
        assumed = [
            {
                "model": row["model"],
                "weights": "wc" if row["weights"] == "wc" else float(row["weights"]),
            }
            for row in known
        ]
        began = time.perf_counter()
        chosen = imcb.select(network, total=total, scenarios=assumed[1:], robust=True, threads=2)
        took = time.perf_counter() - began
        assert chosen.certificate is not None
        shares = []
        for scenario, row in zip(assumed, known, strict=True):
            weighted = graphs.local(str(name), "undirected", scenario["weights"])
            runs = int(_VISITS / row["best_spread"])
            scored = imcb.evaluate(weighted, chosen.seeds, model=row["model"], runs=runs, seed=7)
            shares.append(scored.spread / row["best_spread"])
        proved = chosen.certificate.lower
        yield Row(
            f"Lowest share in 7 scenarios, {total} seeds, proved {int(proved * 1000) / 1000}",
            graphs.NAMES.get(str(name), Path(str(name)).stem.removesuffix("-edges")),
            f"{min(shares):.3f} in {figure(took)} s",
        )


def whole_commands(case: Case, folder: Path) -> Iterator[Row]:
    """`imcb select` from text, for the worst-off community, robust, and with campaign flags."""
    assert case.community is not None
    rng, nodes = np.random.default_rng(1), case.graph.nodes
    case.write_arcs(folder / "arcs.txt", "# source target")
    people = {
        "node": np.arange(nodes),
        "group": case.community,
        "asked": rng.integers(2, size=nodes),
        "agrees": rng.uniform(0.3, 1, nodes).round(2),
        "worth": rng.integers(6, size=nodes),
    }
    pd.DataFrame(people).to_csv(folder / "people.csv", index=False)
    np.savetxt(folder / "fixed.txt", rng.choice(nodes, case.seeds // 10, replace=False), "%d")
    campaign = "--eligible asked --fixed fixed.txt --accept agrees --values worth --steps 4"
    for work, total, flags in [
        ("--objective worst", nodes // 200, "--group-by group --objective worst"),
        ("--robust", case.seeds, "--robust"),
        ("five campaign flags", case.seeds, campaign),
    ]:
        command = f"select arcs.txt --nodes people.csv --total {total} --threads 2 --json {flags}"
        run = run_imcb(command.split(), folder, {})
        # A robust certificate's lower bound is itself a share of an optimum.
        proved = json.loads(run.stdout)["certificate"]["lower" if work == "--robust" else "ratio"]
        yield Row(
            f"`imcb select` from text, {total} seeds, {work}, proved {int(proved * 1000) / 1000}",
            f"{case.name}, {case.community.max() + 1} communities",
            f"{figure(run.seconds)} s, {run.peak_gib:.1f} GiB",
            headline=work.startswith("--"),
        )
