"""What reruns after each kind of change, in a copy of the checkout whose code can be edited."""

import json
import re
import shutil
from contextlib import contextmanager

import pytest
from study_runner import (
    ROOT,
    RUNS,
    TINY,
    jobs,
    reproduce,
    result_bytes,
    rows,
    snakemake,
    write_config,
)

from imcb import RRSets
from imcb.study.running.launch import count_verdicts

PLUG_IN = "examples.degree_discount:degree_discount"
ALGORITHMS = [*TINY["algorithms"], "rr-greedy", "certified", PLUG_IN]
STUDY = {"algorithms": ALGORITHMS, "sweep_beta": 0.1, "dt_sweep": [0.5, 0.1]}
STUDY["sweeps"] = {"greedy_runs": {"values": [10, 100], "algorithms": ["greedy"]}}
REPORTING = [
    "Built reports/tiny.html",
    "Judging the paper's claims",
    "Making the tables",
    "Plotting the figures",
    "Rendering the report",
]
SUMMARIES = ["Collecting the results", *REPORTING]
SCORING = "Scoring seeds on karate-club, ic"


def choosing(algorithms):
    return f"Choosing seeds on karate-club, ic: {algorithms.replace(':', '-')}"


def by_algorithm(messages):
    """The jobs, with a batch cut down to its algorithms."""
    return sorted({re.sub(r"/beta~.*", "", message) for message in messages})


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The copy keeps the files' dates, and with them the compiled kernels."""
    folder = tmp_path_factory.mktemp("reruns") / "a checkout"
    for name in ("src", "scripts", "workflow", "profiles", "examples", "reports"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.html"))
    for name in ("Snakefile", "config.yaml"):
        shutil.copy2(ROOT / name, folder)
    write_config(folder, **STUDY)
    two_threads = [f"{rule}=2" for rule in ("sample_rr_sets", "choose_seeds", "score_seeds")]
    snakemake(folder, "--set-threads", *two_threads, root=folder)
    return folder


def pending(checkout, **changes):
    write_config(checkout, **{**STUDY, **changes})
    return by_algorithm(jobs(snakemake(checkout, "--dry-run", root=checkout)))


@contextmanager
def edited(path):
    aside = path.rename(path.with_suffix(".aside"))
    path.write_bytes(aside.read_bytes() + b"\nEDITED = True\n")
    try:
        yield
    finally:
        aside.replace(path)


def test_a_second_run_does_nothing(checkout):
    write_config(checkout, **STUDY)
    assert "Nothing to be done" in snakemake(checkout, root=checkout)


def test_a_plug_in_appears_in_results_and_figures(checkout):
    runs = [row for row in rows(checkout / RUNS) if row["algorithm"] == PLUG_IN]
    assert [row["replicate"] for row in runs] == ["1", "2"]
    assert len(json.loads(runs[0]["seeds"])) == int(runs[0]["budget"])
    assert b"_discount" in (checkout / "results/tiny/figures/figure2.svg").read_bytes()


def test_provenance_holds_the_rule_graph_that_snakemake_draws(checkout):
    write_config(checkout, **STUDY)
    dot = snakemake(checkout, "--rulegraph", root=checkout)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    drawn = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", dot)}
    recorded = json.loads((checkout / "results/tiny/provenance.json").read_text())["rule_graph"]
    assert set(map(tuple, recorded)) == {pair for pair in drawn if pair[1] != "all"}


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("src/imcb/study/report/figures/files.py", REPORTING),
        ("src/imcb/cli.py", []),
        (
            "src/imcb/solvers/paper/greedy.py",
            [choosing("greedy"), choosing("greedy-total"), SCORING, *SUMMARIES],
        ),
        # No rule names this module: IMCB-Framework imports it.
        ("src/imcb/solvers/paper/pipage.py", [choosing("imcb"), SCORING, *SUMMARIES]),
        ("examples/degree_discount.py", [choosing(PLUG_IN), SCORING, *SUMMARIES]),
    ],
)
def test_an_edit_reruns_the_jobs_that_use_that_code(checkout, path, expected):
    with edited(checkout / path):
        assert pending(checkout) == sorted(expected)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"pipage": "better"}, [choosing("imcb"), choosing(PLUG_IN), SCORING, *SUMMARIES]),
        # Greedy has run with 10 cascades, in the sweep.
        ({"greedy_runs": 10}, [choosing("greedy-total"), choosing(PLUG_IN), SCORING, *SUMMARIES]),
        ({"replicates": 1, "shard_size": 1000}, SUMMARIES),
        ({"score_runs": 600}, [SCORING, *SUMMARIES]),
        ({"algorithms": ALGORITHMS[::-1]}, SUMMARIES),
    ],
)
def test_a_key_reruns_the_jobs_that_read_it(checkout, change, expected):
    assert pending(checkout, **change) == sorted(expected)


def test_every_result_is_a_declared_output(checkout):
    write_config(checkout, **STUDY)
    summary = snakemake(checkout, "--summary", root=checkout)
    declared = {line.split("\t")[0] for line in summary.splitlines()}
    files = (path for path in checkout.glob("results/**/*") if path.is_file())
    assert {path.relative_to(checkout).as_posix() for path in files} - declared == set()


def test_a_run_ends_with_the_report_only_if_it_built_or_checked_it(checkout):
    write_config(checkout, **STUDY)
    assert reproduce(checkout, root=checkout).splitlines() == [
        "Nothing to be done: every result is up to date.",
        count_verdicts(checkout / "results/tiny/claims.csv"),
        "The report is reports/tiny.html",
    ]
    for question in ("--list-params-changes", RUNS):
        assert "The report" not in reproduce(checkout, question, root=checkout)


def test_a_sweep_has_its_rows_and_its_figure(checkout):
    runs = {(r["algorithm"], r["dt"], r["replicate"]): r["spread"] for r in rows(checkout / RUNS)}
    swept = rows(checkout / "results/tiny/sweeps.csv")
    spreads = {(r["key"], r["value"], r["replicate"]): r["spread"] for r in swept}
    assert len(spreads) == len(swept) == 2 * 2 * 2
    assert spreads["dt", "0.5", "2"] == runs["imcb", "0.5", "2"]
    assert spreads["greedy_runs", "100", "2"] == runs["greedy", "", "2"]
    figures = {path.name for path in checkout.glob("results/tiny/figures/sweep-*.svg")}
    assert figures == {"sweep-dt.svg", "sweep-greedy_runs.svg"}
    assert 'id="sweep-greedy_runs"' in (checkout / "reports/tiny.html").read_text()


@pytest.mark.slow
def test_one_core_and_shards_give_the_same_bytes_as_two_cores(checkout, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    write_config(tmp_path, **STUDY, shard_size=1999)
    ran = jobs(snakemake(tmp_path, RUNS, cores=1))
    drawing = "Drawing RR sets on karate-club, ic"
    assert ran.count(drawing) == 4  # two shards for each replicate
    assert result_bytes(tmp_path) == result_bytes(checkout)
    merged, (whole,) = (
        [RRSets.load(path) for path in sorted(folder.glob("results/**/rr-sets/*.npz"))]
        for folder in (tmp_path, checkout)
    )
    assert RRSets.concatenate(merged).members.tolist() == whole.members.tolist()

    write_config(tmp_path, **STUDY, shard_size=10**6)
    assert by_algorithm(jobs(snakemake(tmp_path, RUNS, "--dry-run"))) == ["Collecting the results"]
    write_config(tmp_path, **STUDY, shard_size=1999, seed=1)
    assert jobs(snakemake(tmp_path, RUNS, "--dry-run")).count(drawing) == 4
