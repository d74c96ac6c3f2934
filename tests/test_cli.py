import csv
import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import imcb
from imcb.cli import main

AWKWARD = ["=1+1", "<b>x</b>", r"$\alpha$", "東京", "007", "NA", "a,b", "\x1b[31mred", "@me"]
COMMAND = [sys.executable, "-m", "imcb"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and devices")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    Path("stars.csv").write_text("source,target\na,1\na,2\na,3\nb,4\nb,5\nc,6\nc,c\n")
    Path("homes.csv").write_text("node,community\na,x\n1,x\n2,x\n3,x\nb,x\n4,y\n5,y\nc,y\n6,y\n")
    Path("budgets.csv").write_text("community,budget\nx,1\ny,1\n")
    with open("awkward.csv", "w", encoding="utf-8", newline="") as file:
        pairs = [(label, f"leaf{i}") for i, label in enumerate(AWKWARD)]
        csv.writer(file).writerows([("source", "target"), *pairs])


def run(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def as_json(line):
    result = run(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_inspect_counts_and_notes():
    result = run("inspect stars.csv --direction undirected --json")
    facts = json.loads(result.stdout)
    assert (facts["nodes"], facts["arcs"], facts["max_in_degree"]) == (9, 12, 3)
    assert "Note: dropped 1 self-loop\n" in result.stderr


def test_inspect_writes_communities_that_select_reads():
    facts = as_json("inspect stars.csv --communities leiden --output found.csv")
    assert [community["size"] for community in facts["communities"]] == [4, 3, 2]
    chosen = as_json("select stars.csv --communities found.csv --beta 0.1")
    assert [community["seeds"] for community in chosen["communities"]] == [["a"], ["b"], ["c"]]


def test_json_is_the_apis_result():
    printed = as_json("select stars.csv --communities homes.csv --budgets budgets.csv --seed 3")
    result = imcb.select("stars.csv", communities="homes.csv", budgets="budgets.csv", seed=3)
    assert printed == result.to_dict()
    assert printed["communities"][1] == {
        "id": "y",
        "size": 4,
        "coverage": 0.5,
        "seeds": ["c"],
        "budget": 1,
    }
    assert {"lower", "upper", "ratio", "confidence"} <= printed["certificate"].keys()


def test_awkward_labels_survive_the_seeds_file():
    chosen = as_json(f"select awkward.csv --total {len(AWKWARD)} --output out/seeds.csv")
    assert sorted(chosen["seeds"]) == sorted(AWKWARD)
    with open("out/seeds.csv", encoding="utf-8", newline="") as file:
        assert not any(cell[0] in "=@" for row in csv.reader(file) for cell in row)
    assert as_json("evaluate awkward.csv --seeds out/seeds.csv")["seeds"] == chosen["seeds"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("inspect absent.txt", "absent.txt"),
        ("inspect .", "folder"),
        ("inspect stars.csv --source nope", "nope"),
        ("inspect stars.csv --output x.csv", "needs --communities"),
        ("inspect stars.csv --communities cnm --output stars.csv", "also an input"),
        ("select stars.csv", "--beta B"),
        ("select stars.csv --beta many", "--beta"),
        ("select stars.csv --beta nan", "beta must be"),
        ("select stars.csv --beta 0.1 --total 2", "not beta and total"),
        ("select stars.csv --total 2 --communities louvain", "cnm or leiden"),
        ("select stars.csv --budgets budgets.csv", "'x'"),
        ("select stars.csv --total 1 --output ./stars.csv", "also an input"),
        ("select stars.csv --total 1 --communities homes.csv --report homes.csv", "also an input"),
        ("select stars.csv --total 1 --output x --report ./x", "same file"),
        ("select stars.csv --total 1 --report stars.csv/x.html", "cannot be written"),
        ("select stars.csv --total 1 --report new/", "is a folder"),
        ("evaluate stars.csv", "--seeds"),
        ("evaluate stars.csv --seeds homes.csv --runs 0", "runs must be"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_touches_nothing(line, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = run(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.count("Error:") == 1 and message in result.stderr.splitlines()[-1]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@posix
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_an_input_is_not_overwritten_through_a_link(link):
    link("stars.csv", "alias.csv")
    assert "also an input" in run("select stars.csv --total 1 --output alias.csv").stderr


def test_the_result_is_printed_even_if_a_file_cannot_be_saved(monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("imcb.output.destinations.write_rows", full)
    result = run("select stars.csv --total 1 --output seeds.csv --json")
    assert json.loads(result.stdout)["seeds"] == ["a"]
    assert result.exit_code == 2 and "No space left" in result.stderr


def test_out_of_memory_is_one_line(monkeypatch):
    monkeypatch.setattr("imcb.planning.selection.solve", lambda *arguments: bytearray(2**62))
    result = run("select stars.csv --total 1")
    assert result.exit_code == 1 and "Error: out of memory" in result.stderr


def test_an_unproved_ratio_is_explained():
    result = run("select stars.csv --total 1 --weights 0.5 --ratio 0.995 --max-memory 0.001")
    assert result.exit_code == 0
    assert all(
        "0.995" in text and "--max-memory" in text for text in (result.stdout, result.stderr)
    )


def test_reproduce_passes_its_arguments_and_exit_code_on(monkeypatch):
    seen = []
    monkeypatch.setattr(
        "imcb.study.launch.command.reproduce", lambda words: seen.append(words) or 7
    )
    assert run("reproduce -n --configfile a.yaml -- all").exit_code == 7
    assert "Snakemake" in run("reproduce --help").stdout
    assert seen == [["-n", "--configfile", "a.yaml", "--", "all"]]


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", "numpy numba scipy pandas networkx matplotlib"),
        ("inspect stars.csv", "numba scipy pandas networkx matplotlib"),
    ],
)
def test_start_up_loads_only_what_it_needs(line, unwanted):
    program = (
        "import sys; from imcb.cli import main;"
        f"main({line.split()}, standalone_mode=False); print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert not set(unwanted.split()) & set(printed.splitlines()[-1].split())


def test_select_loads_little_and_an_ascii_terminal_gets_escapes_and_no_control_character():
    done = subprocess.run(
        [*COMMAND, "select", "awkward.csv", "--total", str(len(AWKWARD))],
        env={**os.environ, "PYTHONIOENCODING": "ascii", "PYTHONPROFILEIMPORTTIME": "1"},
        capture_output=True,
        check=True,
    )
    loaded = set(done.stderr.decode().split())
    assert "numba" in loaded and not loaded & {"pandas", "networkx", "matplotlib"}
    assert rb"\u6771\u4eac" in done.stdout and rb"\x1b[31mred" in done.stdout
    assert b"\x1b" not in done.stdout + done.stderr


@posix
def test_a_closed_pipe_is_quiet_and_files_are_still_written():
    reader, writer = os.pipe()
    os.close(reader)
    line = "select stars.csv --total 1 --output seeds.csv"
    done = subprocess.run([*COMMAND, *line.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 141
    assert all(note.startswith(b"Note:") for note in done.stderr.splitlines())
    assert Path("seeds.csv").read_text() == "node,community\na,all\n"


STUBBORN = """
import time
from imcb.support.files import replacing

def writing(problem):
    with replacing("seeds.csv") as scratch:
        scratch.write_text("half")
        print(flush=True)
        time.sleep(600)

def swallowing(problem):
    while True:
        try:
            print(flush=True)
            time.sleep(600)
        except KeyboardInterrupt:
            pass
"""


@posix
@pytest.mark.parametrize(
    ("algorithm", "number"),
    [("writing", signal.SIGINT), ("writing", signal.SIGTERM), ("swallowing", signal.SIGINT)],
)
def test_an_interrupt_stops_the_work_and_leaves_no_file(algorithm, number):
    Path("stubborn.py").write_text(STUBBORN)
    Path("seeds.csv").write_text("earlier")
    line = f"select stars.csv --total 1 --algorithm stubborn:{algorithm} --output seeds.csv"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, *line.split()], **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(number)
            _, notes = process.communicate(timeout=120)
        finally:
            process.kill()
    assert process.returncode == 128 + number and b"Traceback" not in notes
    assert Path("seeds.csv").read_text() == "earlier" and not list(Path().glob(".partial*"))


def test_email_network_with_its_departments(data_dir):
    departments = data_dir / "email-Eu-core-department-labels.txt"
    result = imcb.select(data_dir / "email-Eu-core.txt", communities=departments, beta=0.05)
    assert (result.nodes, result.arcs, len(result.communities)) == (1005, 25_571 - 642, 42)
    home = dict(line.split() for line in departments.read_text().splitlines())
    for community in result.communities:
        assert len(community.seeds) == community.budget
        assert {home[seed] for seed in community.seeds} == {community.id}
    assert result.certificate.ratio >= 0.95
