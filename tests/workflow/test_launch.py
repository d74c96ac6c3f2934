"""Where a study's config may come from, and what a person sees of its run."""

import contextlib
import json
import os
import pty
import subprocess
import sys
import termios

import pytest
import yaml
from study_runner import ROOT, RUNS, TINY, environment, jobs, reproduce, rows, run, write_config

from imcb.study.launch import command as launch
from imcb.study.launch.arguments import overrides_of

REPRODUCE = (sys.executable, "-m", "imcb", "reproduce")
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores", "2")
IMPORTING = f"""
module imcb:
    snakefile: {str(ROOT / "workflow/Snakefile")!r}
    config: config["study"]
    prefix: "inner"

use rule * from imcb as imcb_*
"""


@pytest.mark.parametrize("command", [REPRODUCE, (*SNAKEMAKE, "-s", ROOT / "Snakefile")])
def test_repeated_flags_merge_and_a_name_stays_text(tmp_path, command):
    write_config(tmp_path)
    (tmp_path / "more.yaml").write_text("models: [lt]")
    files = ("--configfile", "study.yaml", "--configfile=more.yaml")
    entries = ("--config", "name=2024.10", "-C", "algorithms=[degree]")
    planned = jobs(run([*command, "-n", "--directory", "work", *files, *entries], tmp_path))
    assert "Finishing reports/2024.10.html" in planned
    assert [job for job in planned if "Choosing" in job] == [
        "Choosing seeds on karate-club, lt: quick"
    ]


def test_entries_are_typed_by_the_schema_alone():
    entries = ["name=1e5", "seed=010", "replicates={greedy: 1}", "replicates={imcb: 2}"]
    assert overrides_of(entries) == {
        "name": "1e5",
        "seed": "010",
        "replicates": {"greedy": "1", "imcb": "2"},
    }


def test_a_profiles_study_runs_with_a_bar_that_counts_runs(tmp_path):
    write_config(tmp_path / "profile", algorithms=["degree"])
    (tmp_path / "profile/config.yaml").write_text("configfile: study.yaml\nconfig: [replicates=3]")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command, shown = [*REPRODUCE, RUNS, "--profile", "profile"], b""
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), stderr=terminal) as study:
        os.close(terminal)
        with open(screen, "rb", 0) as file, contextlib.suppress(OSError):  # how a terminal ends
            while piece := file.read(1024):
                shown += piece
    assert b"The grid has 3 runs: 0 stored, and 3 to compute." in shown and study.returncode == 0
    assert b"0/3 runs |" in shown and b"3/3 runs |" in shown and b"| Reading karate-club" in shown
    assert shown.count(b"\n") == 1


def test_without_the_data_only_a_study_that_nobody_asked_for_falls_back(tmp_path):
    nowhere = {"IMCB_DATA_DIR": tmp_path / "none", "XDG_CACHE_HOME": tmp_path / "cache"}
    refused = run([*REPRODUCE, "--no-fallback"], tmp_path, expect=2, **nowhere)
    assert refused.count("ca-GrQc.txt.gz") == 2 and not (tmp_path / "results").exists()
    output = run([*REPRODUCE, "--until", "empty_store"], tmp_path, **nowhere)
    assert "ca-netscience.zip" in output and "on built-in networks instead" in output
    assert [path.name for path in tmp_path.glob("results/[!.]*")] == ["builtin"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("study.yaml", "datasets:\n\t- karate-club", "study.yaml: line 2: tabs cannot indent"),
        ("results/tiny/runs.csv", "mine", "results/tiny/runs.csv was not written by imcb"),
        ("results/tiny/figures/figure2.pdf", "mine", "results/tiny/figures/figure2.pdf was not"),
        ("results", "mine", "results is not a folder that the study can write to"),
    ],
)
def test_what_stands_in_the_way_gets_one_message_before_any_work(tmp_path, name, text, message):
    write_config(tmp_path)
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text(text)
    *before, last = reproduce(tmp_path, expect=2).splitlines()
    assert last.startswith(f"Error: {message}") and len(before) <= 1
    assert (tmp_path / name).read_text() == text and not (tmp_path / "logs").exists()


def test_a_notebook_that_fails_does_not_hold_the_results_back(tmp_path):
    cell = {"cell_type": "code", "source": "1 / 0", "metadata": {}}
    (tmp_path / "mine.ipynb").write_text(json.dumps({"cells": [cell], "metadata": {}}))
    write_config(tmp_path, algorithms=["degree"], report="mine.ipynb")
    output = reproduce(tmp_path, "--cores", "1", expect=2)
    assert "mine.ipynb: cell 1 raised ZeroDivisionError" in output
    assert len(rows(tmp_path / RUNS)) == TINY["replicates"]


def test_verdicts_are_counted_by_subject_and_without_the_twins(tmp_path):
    claims = tmp_path / "claims.csv"
    claims.write_text(
        "id,verdict,about\na,partly,data\nb,novel,data\nb-rr-greedy,partly,data\nc,novel,data\n"
        "d,novel,argument\ne,not tested,proofs\n"
    )
    assert launch.count_verdicts(tmp_path).splitlines() == [
        "Claims about the paper's data: 2 novel, 1 partly.",
        "Claims about the paper's argument: 1 novel.",
    ]


def test_as_a_module_with_its_own_config_names_and_prefix(tmp_path):
    study = {**TINY, "datasets": ["ties.txt"], "algorithms": ["rr-greedy"], "shard_size": 2000}
    (tmp_path / "ties.txt").write_text("1 2\n2 1\n2 3\n")
    (tmp_path / "outer.yaml").write_text(yaml.safe_dump({"samples": ["a"], "study": study}))
    (tmp_path / "Snakefile").write_text(IMPORTING)
    command = [*SNAKEMAKE, "--configfile", "outer.yaml"]
    assert "warning" not in run([*command, "--", f"inner/{RUNS}"], tmp_path).lower()
    assert [row["algorithm"] for row in rows(tmp_path / "inner" / RUNS)] == ["rr-greedy"] * 2
    assert {path.name for path in tmp_path.glob("[!.]*")} == {
        "Snakefile",
        "outer.yaml",
        "ties.txt",
        "inner",
    }
    left = ["Finishing reports/tiny.html", "Publishing the report", "Rendering the report"]
    assert jobs(run([*command, "-n"], tmp_path)) == left


def test_the_conda_environment_has_the_pins():
    *_, pip = yaml.safe_load((ROOT / "workflow/envs/imcb.yaml").read_text())["dependencies"]
    assert pip["pip"] == (ROOT / "envs/requirements.txt").read_text().splitlines()


@pytest.mark.parametrize(("minor", "warned"), [(13, False), (14, True)])
def test_make_says_before_installing_where_the_pins_lack_a_wheel(tmp_path, minor, warned):
    python = tmp_path / "python"
    python.write_text(
        f"#!{sys.executable}\nimport os, sys\nsys.version_info = (3, {minor})\n"
        "exec(sys.argv[2]) if sys.argv[1] == '-c' else os.mkdir('.venv')"
    )
    python.chmod(0o755)
    command = ["make", "--file", ROOT / "Makefile", "PYTHON=./python", ".venv/.created"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ("C compiler" in done.stderr) == warned
