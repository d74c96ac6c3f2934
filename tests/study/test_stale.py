"""An edit to whatever a run has read makes it again, and nothing else does."""

import json
import py_compile
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from study_jobs import RESULTS, changes, plan_of, records, write

from imcb.errors import InputError
from imcb.study.plan import files as files_module

pytestmark = pytest.mark.usefixtures("work")

PYTHON = f"{shlex.quote(sys.executable)} -S"
KERNEL = "from numba import njit\n\n@njit(cache=True)\ndef node():\n    return 1\n"
CALLER = "from kernels import njit, node\n@njit(cache=True)\ndef best():\n    return node()"
MINE = {"name": "mine", "use": "mine:choose"}


def function(expression, opening="import glob, importlib, os, subprocess, sys"):
    return {
        "mine.py": f"{opening}\n\ndef choose(problem, **given):\n    return [int({expression})]\n"
    }


def program(command, **more):
    return {"name": "theirs", "command": command, **more}


def nodes(*entries, **keys):
    return [record.get("nodes", record.get("reason")) for record in records(*entries, **keys)]


def edit(name):
    write({name: Path(name).read_text().replace("1", "2")})


# The entry, its files, and the file in which the answer 1 is then changed to 2.
KINDS = {
    "data": (MINE, function("open('a' + '.txt').read()"), "a.txt"),
    "hidden": (MINE, function("open('.cache/' + 'a').read()"), ".cache/a"),
    "outside": (MINE, function("open('../' + 'a').read()"), "../a"),
    "importlib": (MINE, function("importlib.import_module('he' + 'lper').N"), "helper.py"),
    "sys.path": (
        MINE,
        function("far.N", "import sys\nsys.path.insert(0, '../x')\nimport far"),
        "../x/far.py",
    ),
    "chdir": (MINE, function("open('a').read()", "import os\nos.chdir('in' + 'ner')"), "inner/a"),
    "numba": (MINE, function("best()", CALLER) | {"kernels.py": KERNEL}, "kernels.py"),
    "subprocess": (MINE, function("subprocess.check_output('cat a*', shell=True)"), "a.txt"),
    "folder": (
        {**MINE, "parameters": {"folder": "parts"}},
        function("open(glob.glob(given['folder'] + '/*')[0]).read()"),
        "parts/a",
    ),
    "r+": (MINE, function("open('a' + '.txt', 'r+').read()"), "a.txt"),
    "link": (program("./link"), {"../tool/go": "#!/bin/sh\ncat ../tool/lib\n"}, "../tool/lib"),
    "argument": (program("sed --file=eq.sed -n eq.sed"), {"eq.sed": "s/.*/1/p\n"}, "eq.sed"),
    "shell": (program("sh -c './prog | head -n 9'"), {"prog": "#!/bin/sh\necho 1\n"}, "prog"),
    "wrapper": (program("./wrap"), {"wrap": "#!/bin/sh\nsh b/in\n", "b/in": "echo 1"}, "b/in"),
    "beside": (
        program("../tool/go"),
        {"../tool/go": '#!/bin/sh\ncat "${0%/*}/lib"\n'},
        "../tool/lib",
    ),
    "glob": (program("sh -c 'cat b/*'", files=["b/*.txt"]), {}, "b/a.txt"),
    "listed folder": (program("sh -c 'cat b/*/*'", files=["b"]), {}, "b/c/a"),
    "imports": (
        program(f"{PYTHON} s/main.py", files=[]),
        {"s/main.py": "from pkg import near\nprint(near.N)", "s/pkg/near.py": "from .far import N"},
        "s/pkg/far.py",
    ),
    "-m": (
        program(f"{PYTHON} -m pkg", files=[]),
        {"pkg/__main__.py": "print(1)"},
        "pkg/__main__.py",
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_an_edit_makes_the_run_again_and_undoing_it_does_not(kind):
    entry, files, edited = KINDS[kind]
    write({edited: "N = 1\n" if edited.endswith(".py") else "1\n", **files})
    if "use" in entry and edited.endswith(".py"):
        py_compile.compile(edited)  # Python would go on trusting this after the edit
    if kind == "link":
        Path("link").symlink_to("../tool/go")
    before = Path(edited).read_text()
    assert nodes(entry) == [[1]] and not changes(entry)
    edit(edited)
    assert changes(entry) == {edited} and nodes(entry) == [[2]]
    write({edited: before})
    assert not changes(entry) and nodes(entry) == [[1]]


def test_a_file_that_a_compiled_library_opens_is_known_by_its_name():
    opening = "import ctypes\nlibc = ctypes.CDLL(None)\ntext = ctypes.create_string_buffer(9)"
    reading = "libc.read(libc.open(f'a{problem.threads}.txt'.encode(), 0), text, 9) and text.value"
    write({**function(reading, opening), "a1.txt": "1"})
    assert nodes(MINE) == [[1]]
    edit("a1.txt")
    assert changes(MINE) == {"a1.txt"}


def test_a_file_that_a_compiled_library_keeps_writing_is_output():
    opening = "import ctypes, os\nlibc = ctypes.CDLL(None)"
    appending = "libc.write(libc.open('a.txt'.encode(), os.O_WRONLY | os.O_APPEND), b'x', 1)"
    write({**function(appending, opening), "a.txt": ""})
    assert nodes(MINE, replicates=2) == [[1], [1]] and not changes(MINE, replicates=2)


def test_a_notebook_depends_on_what_it_reads_and_not_on_what_it_draws():
    cell = {
        "cell_type": "code",
        "source": "%time 1\nimport helper\nf('style.txt', 'extra', 'mine.pdf')",
    }
    write({"mine.ipynb": json.dumps({"cells": [cell]})})
    write(dict.fromkeys(["helper.py", "style.txt", "extra/a", "mine.pdf"], "1"))
    for name in ("helper.py", "style.txt", "extra/a", "mine.pdf"):
        before = plan_of(report="mine.ipynb").report("")
        edit(name)
        assert (plan_of(report="mine.ipynb").report("").key == before.key) == (name == "mine.pdf")
    assert list(before.own_files) == ["mine.ipynb", "helper.py"]


def test_a_models_data_counts_for_its_seeds_and_its_scores():
    model = "LIVE = open('live' + '.txt').read() == '1'\ndef draw(v, sources, w, rng):\n"
    write({"model.py": f"{model}    return sources if LIVE else []\n", "live.txt": "1"})
    study = {"models": ["model:draw"], "score_runs": 4, "epsilon": 0.5}
    assert [r["spread"] for r in records("rr-greedy", "degree", **study)] == [34, 34]
    assert not changes("rr-greedy", **study) and "model" not in sys.modules
    edit("live.txt")
    assert [r["spread"] for r in records("rr-greedy", "degree", **study)] == [2, 2]
    write({"other.txt": "1"})
    study["models"] = [{"use": "model:draw", "files": ["other.txt"]}]
    assert changes("degree", **study) and records("degree", **study)
    edit("other.txt")
    assert changes("degree", **study)


def test_a_function_does_not_depend_on_the_rest_of_its_folder_but_a_program_does():
    write({**function("1"), "notes.txt": "1", "prog": "#!/bin/sh\necho 1\n"})
    assert nodes(MINE, program("./prog")) == [[1], [1]]
    for unread in (".git/HEAD", "venv/pyvenv.cfg", "reports/a.html", f"{RESULTS}/mine.txt"):
        write({unread: "1"})
    assert not changes(MINE, program("./prog"))
    edit("notes.txt")
    assert not changes(MINE) and changes(program("./prog")) == {"notes.txt"}
    assert not changes(program("./prog", files=["prog"]))  # which costs no run


def test_a_grid_can_grow_beside_a_program_but_a_dataset_that_it_may_read_counts():
    files, named = plan_of().files, program("sh -c 'echo 1' study.yaml")
    write({"study.yaml": "1", "old.csv": "1"})
    files.note("study.yaml", files_module.CONFIG)
    assert nodes(program("echo 1")) == nodes(named) == [[1]]
    write({"study.yaml": "2", "new.csv": "1"})
    for name in ("old.csv", "new.csv"):
        files.note(name, files_module.DATASET)
    assert not changes(program("echo 1")) and changes(named) == {"study.yaml"}
    edit("old.csv")
    assert changes(program("echo 1")) == {"old.csv"}


def test_a_new_file_counts_in_a_folder_that_was_listed_and_where_one_was_missed():
    write({**function("len(os.listdir('../pa' + 'rts'))"), "../parts/a": ""})
    assert nodes(MINE) == [[1]]
    write({"../parts/b": ""})
    assert nodes(MINE) == [[2]]
    write(function("helper.N", "import helper"))
    assert "No module named 'helper'" in nodes(MINE)[0] and not changes(MINE)
    write({"helper.py": "N = 3"})
    assert nodes(MINE) == [[3]]


@pytest.mark.parametrize("name", ["solver.log", "trace.txt"])
@pytest.mark.parametrize("there_before", [False, True])
@pytest.mark.parametrize("more", [{}, {"files": ["."]}])
def test_what_a_run_writes_is_not_its_input(name, there_before, more):
    write({"p.sh": '#!/bin/sh\ndate +%N >>"$2"\necho 1 >"out-$3"\necho 1\n'})
    write({name: "from a trial by hand"} if there_before else {})
    entry = program(f"./p.sh --log {name} {{seed}}", **more)
    assert nodes(entry, replicates=2) == [[1], [1]] and not changes(entry, replicates=2)
    assert len(nodes(entry, replicates=3)) == 3 and not changes(entry, replicates=3)
    assert len(Path(name).read_text().splitlines()) == 3 + there_before


def test_a_file_that_a_run_has_written_is_an_input_again_once_it_is_edited():
    write({"p.sh": "#!/bin/sh\n[ -e answer ] || echo 1 >answer\ncat answer\n"})
    assert nodes(program("./p.sh")) == [[1]] and not changes(program("./p.sh"))
    edit("answer")
    assert nodes(program("./p.sh")) == [[2]]


@pytest.mark.parametrize("reader", [MINE, program("sh -c 'cat r??k'")])
def test_what_a_loader_writes_is_an_input_of_the_algorithms(reader):
    loader = "def load():\n    open('rank', 'w').write('1')\n    return [('a', 'b'), ('b', 'c')]\n"
    write({**function("open('ra' + 'nk').read()"), "loader.py": loader})
    assert nodes(reader, datasets=[{"use": "loader:load"}]) == [[1]]
    edit("loader.py")
    assert nodes(reader, datasets=[{"use": "loader:load"}]) == [[2]]


def test_an_entry_has_a_job_of_its_own_whatever_its_name():
    write(function("1"))
    jobs = plan_of("degree", {**MINE, "name": "quick"}).all_batches
    assert sorted(job.runs_user_code for job in jobs) == [False, True]


def test_an_edit_in_the_middle_of_a_run_is_not_taken_for_its_output():
    # The program stands in for the user: it edits the file just once, after reading it.
    script = "#!/bin/sh\ncat a.txt\n[ -e ../edited ] || { touch ../edited; echo 2 >a.txt; }\n"
    write({"p.sh": script, "a.txt": "1"})
    assert nodes(program("./p.sh")) == [[2]]
    write({"a.txt": "3"})
    assert nodes(program("./p.sh")) == [[3]]


def test_code_that_keeps_changing_stops_the_study():
    write({"p.sh": "#!/bin/sh\necho >>other.py\necho 1\n", "other.py": ""})
    with pytest.raises(InputError, match=r"other\.py changed while the study ran.*under `files`"):
        nodes(program("./p.sh"))


def test_a_folder_too_large_to_digest_gets_a_request_for_files(monkeypatch):
    monkeypatch.setattr(files_module, "MOST_FILES", 2)
    write({**function("len('data') - 3"), "data/a": "", "data/b": "", "data/c": ""})
    with pytest.raises(InputError, match=r"working folder has over 2 files. List .* under `files`"):
        nodes(program("echo 1"))
    assert nodes(program("echo 1", files=[]), MINE) == [[1], [1]]


@pytest.mark.parametrize(
    ("expression", "read"),
    [
        ("1", set()),
        ("problem.settings.steps", {"dt"}),
        ("problem.rr_sets[0][0]", {"epsilon"}),
        ("len(__import__('pickle').dumps(problem.settings)) > 0", {"dt", "epsilon", "ratio"}),
    ],
)
def test_a_function_depends_on_the_settings_that_it_reads(expression, read):
    write(function(expression))
    assert isinstance(nodes("mine:choose")[0], list)
    other = {"dt": 0.5, "epsilon": 0.2, "ratio": 0.5}
    assert {key for key in other if changes("mine:choose", **{key: other[key]})} == read


def test_a_module_is_found_beside_the_config():
    write({"../elsewhere/study.yaml": "seed: 1", "../elsewhere/mine.py": function("5")["mine.py"]})
    assert nodes(MINE, files=["../elsewhere/study.yaml"]) == [[5]]
    write(function("6"))  # the working folder comes first
    assert nodes(MINE, files=["../elsewhere/study.yaml"]) == [[6]]


def test_the_stores_of_two_machines_merge_by_copying(tmp_path, monkeypatch):
    for machine, total in (("first", 1), ("second", 2)):
        (tmp_path / machine).mkdir()
        monkeypatch.chdir(tmp_path / machine)
        write(function("1"))
        records(MINE, "imcb", total=[total])
    assert changes(MINE, "imcb", total=[1, 2]) == {"new"}
    source = tmp_path / "first" / RESULTS / "store"
    subprocess.run(["cp", "-Rn", f"{source}/.", RESULTS / "store"], check=True)
    assert not changes(MINE, "imcb", total=[1, 2])


def test_a_program_on_the_path_counts_by_its_content(monkeypatch, tmp_path):
    write({"../bin/solver": "#!/bin/sh\necho 1\n"})
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    before = plan_of(program("solver")).all_batches[0].key
    edit(shutil.which("solver"))
    assert plan_of(program("solver")).all_batches[0].key != before
