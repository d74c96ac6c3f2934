"""Where a study's config may come from, and what a person sees of its run."""

import contextlib
import os
import pty
import subprocess
import sys
import termios
from pathlib import Path

import pytest
import yaml
from imcb.study.running import launch, prerequisites
from imcb.study.running.arguments import overrides_of
from study_runner import ROOT, RUNS, TINY, environment, jobs, reproduce, rows, run, write_config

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
    assert "Built reports/2024.10.html" in planned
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


def test_a_profiles_study_runs_in_a_few_lines_and_leaves_the_full_log(tmp_path):
    write_config(tmp_path / "profile", algorithms=["degree"])
    (tmp_path / "profile/config.yaml").write_text("configfile: study.yaml")
    command = [*REPRODUCE, "--profile", "profile"]
    size, first, *lines = run(command, tmp_path, IMCB_DATA_DIR=tmp_path / "none").splitlines()
    count = len(jobs((tmp_path / first.partition("The full log is ")[2]).read_text()))
    assert size == "The grid has 2 runs." and len(lines) <= 7
    assert lines[-2:] == [f"{count} of {count} jobs done", "The report is reports/tiny.html"]


def test_a_terminal_gets_a_bar_and_a_flag_brings_the_log_back(tmp_path):
    write_config(tmp_path)
    target, shown = "resources/datasets/karate-club.csv", b""
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [*REPRODUCE, target, "--configfile", "study.yaml"]
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), stderr=terminal):
        os.close(terminal)
        with open(screen, "rb", 0) as file, contextlib.suppress(OSError):  # how a terminal ends
            while piece := file.read(1024):
                shown += piece
    assert b"0/1 |" in shown and b"1/1 |" in shown and b"| Retrieving karate-club" in shown
    assert shown.count(b"\n") == 1
    assert jobs(reproduce(tmp_path, target, "--force", "--full-log")) == ["Retrieving karate-club"]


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
    (tmp_path / "ties.txt").write_text("1 2\n2 3\n")
    (tmp_path / "outer.yaml").write_text(yaml.safe_dump({"samples": ["a"], "study": study}))
    (tmp_path / "Snakefile").write_text(IMPORTING)
    command = [*SNAKEMAKE, "--configfile", "outer.yaml"]
    assert "Rendering the report" in jobs(run([*command, "-n"], tmp_path))
    run([*command, "--", f"inner/{RUNS}"], tmp_path)
    assert [row["algorithm"] for row in rows(tmp_path / "inner" / RUNS)] == ["rr-greedy"] * 2
    assert {path.name for path in tmp_path.glob("[!.]*")} == {
        "Snakefile",
        "outer.yaml",
        "ties.txt",
        "inner",
    }
    assert "Nothing to be done" in run([*command, "--", f"inner/{RUNS}"], tmp_path)


def test_conda_gets_a_file_that_refers_to_no_other(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path(prerequisites.conda_file.__wrapped__())
    *_, pip = yaml.safe_load(path.read_text())["dependencies"]
    assert path.suffix == ".yaml"  # or Snakemake takes it for the name of an existing one
    assert all("==" in line for line in pip["pip"])
    assert any(line.startswith("numba==") for line in pip["pip"])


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
