"""Studies of the user's own files, models and algorithms."""

import json
import os
import shutil

import pytest
from study_runner import (
    ROOT,
    RUNS,
    jobs,
    reproduce,
    rows,
    run,
    snakemake,
    snakemake_command,
    write_config,
)

from imcb.network.storage import load_network

EDGES = 'Chance;To;From\r\n0,5;NA;007\r\n0,25;=1+1;NA\r\n1;"Zoë; Jr";=1+1\r\n0;007;x y\r\n'
REGIONS = "node,community\n007,=east\nNA,=east\nx y,=east\n=1+1,west\nZoë; Jr,west\n"
MODEL = "def everyone(node, sources, weights, rng):\n    return sources\n"
PARALLEL = """
import numba, threading
THREADS_AT_IMPORT = threading.active_count()

@numba.njit("int64(int64)", parallel=True)
def total(count):
    found = 0
    for _ in numba.prange(count):
        found += 1
    return found

def choose(problem):
    return [total(9), numba.get_num_threads(), 10 + THREADS_AT_IMPORT]
"""


def test_the_shipped_example_runs(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    command = [*snakemake_command("results/own-study/runs.csv")[:-1], "examples/own-study.yaml"]
    run(command, tmp_path)
    runs = rows(tmp_path / "results/own-study/runs.csv")
    assert {row["dataset"] for row in runs} == {"contacts"}
    assert "examples.degree_discount:degree_discount" in {row["algorithm"] for row in runs}
    assert all(float(row["certified_ratio"]) > 0.95 for row in runs if row["certified_stop"])


def test_a_matrix_of_counts_with_a_node_table_grouped_by_its_columns(tmp_path):
    (tmp_path / "ties.csv").write_text(",a,b,c\na,0,3,0\nb,0,0,2\nc,0,1,0\n")
    people = tmp_path / "people.csv"
    people.write_text("side,who,age\neast,a,old\neast,b,young\nwest,c,old\nwest,loner,old\n")
    dataset = {"network": "ties.csv", "format": "matrix", "weights": "counts"}
    dataset |= {"nodes": "people.csv", "node_column": "who", "group_by": ["side", "age"]}
    write_config(tmp_path, datasets=[dataset], algorithms=["rr-greedy"])
    snakemake(tmp_path, RUNS)

    results = tmp_path / "results/tiny"
    stored = load_network(results / "networks/ties.npz")
    assert sorted(stored.graph.incoming.weight) == [0.25, 0.75, 1]
    assert dict(zip(stored.labels, stored.attributes["side"], strict=True))["loner"] == "west"
    sizes = {row["community"]: row["size"] for row in rows(results / "budgets.csv")}
    assert sizes == {"west & old": "2", "east & old": "1", "east & young": "1"}
    for row in rows(results / "runs.csv"):
        assert abs(float(row["spread_in_sample"]) - float(row["spread"])) < 0.2
    people.write_text(people.read_text().replace("west,loner", "north,loner"))
    assert "Reading ties" in jobs(snakemake(tmp_path, RUNS, "--dry-run"))


def test_files_as_a_spreadsheet_saves_them_and_a_model_of_ones_own(tmp_path):
    network, regions = tmp_path / "my {calls}.csv", tmp_path / "my regions.csv"
    network.write_bytes(EDGES.encode("utf-8-sig"))
    regions.write_text(REGIONS, encoding="utf-8")
    (tmp_path / "mine.py").write_text(MODEL)
    dataset = {"network": network.name, "source": "From", "target": "To", "weight_column": "Chance"}
    write_config(
        tmp_path,
        datasets=[{**dataset, "communities": regions.name}],
        models=["mine:everyone"],
        algorithms=["rr-greedy"],
    )
    assert "my-calls: " in snakemake(tmp_path, RUNS)  # a note on how it was read

    results = tmp_path / "results/tiny"
    stored = load_network(results / "networks/my-calls.npz")
    assert sorted(stored.graph.incoming.weight) == [0, 0.25, 0.5, 1]
    (facts,) = rows(results / "datasets.csv")
    wanted = {"nodes": "5", "edges": "4", "detection": "file", "direction": "as-listed"}
    assert facts | wanted | {"weights": "column", "paper_dataset": ""} == facts
    assert [row["community"] for row in rows(results / "budgets.csv")] == ["'=east", "west"]
    for row in rows(results / "runs.csv"):
        # Where every arc is live, the head of the chain reaches all five nodes.
        assert "x y" in json.loads(row["seeds"])
        assert (row["model"], row["spread"]) == ("mine:everyone", "5.0")

    network.touch()
    regions.write_text(REGIONS.replace("west", "north"), encoding="utf-8")
    os.utime(regions, (0, 0))
    pending = jobs(snakemake(tmp_path, RUNS, "--dry-run"))
    assert "Finding the communities of my-calls" in pending
    assert "Reading my-calls" not in pending


def test_a_seed_set_that_breaks_its_budgets_is_refused(tmp_path):
    (tmp_path / "greed.py").write_text("def take_all(problem):\n    return range(34)\n")
    write_config(tmp_path, algorithms=["greed:take_all"])
    output = reproduce(tmp_path, RUNS, expect=1)
    (error,) = [line for line in output.splitlines() if "rror" in line]
    assert error.startswith(
        "Error: greed:take_all on karate-club (ic, beta=0.1, replicate 1) failed"
    )
    assert "returned 17 seeds in community 1" in error and output.splitlines()[-1] == error
    assert (tmp_path / error.rpartition("(see ")[2][:-1]).is_file()
    assert "Traceback" not in output
    assert not (tmp_path / RUNS).exists()


@pytest.mark.slow
def test_the_shootout_runs_a_function_and_a_program_on_every_variant(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    run([*snakemake_command()[:-1], "examples/shootout.yaml"], tmp_path)
    runs = rows(tmp_path / "results/shootout/runs.csv")
    assert len(runs) == 2 * 2 * 3 * (3 + 5 * 5) and (tmp_path / "reports/shootout.html").exists()
    assert {(row["beta"], row["total"], row["budget"]) for row in runs} == {
        ("", total, total) for total in ("3", "6", "12")
    }
    last = next(row for row in runs if row["algorithm"] == "local-reach[hops=3]")
    assert (last["network"], last["parameters"]) == ("les-miserables", '{"hops": 3}')
    assert {row["detection"] for row in rows(tmp_path / "results/shootout/datasets.csv")} == {
        "none"
    }


def test_a_module_may_start_threads_on_import_and_numba_gets_the_runs_threads(tmp_path):
    (tmp_path / "parallel.py").write_text(PARALLEL)
    (tmp_path / "ties.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(12)))
    dataset = {"network": "ties.txt", "total": 3, "direction": "undirected"}
    write_config(tmp_path, datasets=[dataset], algorithms=["parallel:choose"])
    snakemake(tmp_path, RUNS)
    assert [json.loads(row["seeds"]) for row in rows(tmp_path / RUNS)] == [["9", "1", "11"]] * 2


def test_a_bad_config_stops_plain_snakemake_with_one_message(tmp_path):
    write_config(tmp_path, epsilom=0.1)
    output = snakemake(tmp_path, expect=2)
    assert output.splitlines()[-1].endswith("unknown key 'epsilom'; did you mean 'epsilon'?")
    assert "Traceback" not in output
    assert not (tmp_path / "results").exists()
