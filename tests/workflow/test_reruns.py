"""What reruns after each kind of change, in a copy of the checkout whose code can be edited."""

import json
import shutil
from contextlib import contextmanager
from datetime import UTC, datetime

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

from imcb import InputError
from imcb.study.report.results import Results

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


def choosing(batch):
    return f"Choosing seeds on karate-club, ic: {batch}"


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """The copy keeps the files' dates, and with them the compiled kernels."""
    folder = tmp_path_factory.mktemp("reruns") / "a checkout"
    for name in ("src", "scripts", "workflow", "profiles", "examples", "reports"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.html"))
    for name in ("Snakefile", "config.yaml"):
        shutil.copy2(ROOT / name, folder)
    write_config(folder, **STUDY)
    two_threads = [f"{rule}=2" for rule in ("sample_rr_sets", "choose_seeds")]
    snakemake(folder, "--set-threads", *two_threads, root=folder)
    return folder


def pending(checkout, **changes):
    write_config(checkout, **{**STUDY, **changes})
    return jobs(snakemake(checkout, "--dry-run", root=checkout))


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
    assert b"_discount" in (checkout / "results/tiny/figures/spread.svg").read_bytes()


def test_the_provenance_says_how_the_study_was_made(checkout):
    text = (checkout / "results/tiny/provenance.json").read_text()
    found = json.loads(text)
    assert found["command"].startswith("snakemake --set-threads") and str(checkout) not in text
    assert found["machine"]["cores"] >= 1 and found["machine"]["memory_gib"] > 0
    assert {"numba", "llvmlite", "numpy", "matplotlib"} <= found["versions"].keys()
    assert list(found["inputs"]) == ["examples/degree_discount.py"]
    assert datetime.fromisoformat(found["date"]) <= datetime.now(UTC)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("src/imcb/study/report/figures/files.py", REPORTING),
        ("src/imcb/cli.py", []),
        ("examples/degree_discount.py", [choosing(PLUG_IN.replace(":", "-")[-40:]), *SUMMARIES]),
        ("results/tiny/runs.csv", SUMMARIES),
        ("results/tiny/tables/table2.csv", [REPORTING[0], "Making the tables", REPORTING[-1]]),
    ],
)
def test_an_edit_reruns_the_jobs_that_it_bears_on(checkout, path, expected):
    with edited(checkout / path):
        assert pending(checkout) == sorted(expected)


def test_a_summary_that_was_cut_short_is_not_reported_on(checkout):
    with edited(checkout / RUNS), pytest.raises(InputError, match="csv is not as the study"):
        Results(checkout / "results/tiny")


def test_a_key_of_the_report_costs_only_the_summaries(checkout):
    assert set(pending(checkout, reference="imcb")) == set(SUMMARIES)


def test_a_run_ends_with_the_report_only_if_it_built_or_checked_it(checkout):
    write_config(checkout, **STUDY)
    assert reproduce(checkout, root=checkout).splitlines() == [
        "Nothing to be done: every result is up to date.",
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
    assert ran.count("Drawing RR sets on karate-club, ic") == 3  # which cut across the replicates
    assert result_bytes(tmp_path) == result_bytes(checkout)
