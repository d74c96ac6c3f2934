"""The parts of Snakemake that we use beyond its documented interface are still there."""

import ast
import os
import re
import sys

import pytest
from imcb.study.running import internals
from study_runner import ROOT, run

# Each function of `internals` that takes the workflow, called where the real rules call it.
SNAKEFILE = """
from pathlib import Path
from imcb.study.running import internals

assert internals.starts_jobs(workflow)
assert internals.plans_the_study(workflow) and not internals.uses_storage(workflow)
assert not internals.is_module(workflow) and not internals.uses_conda(workflow)
assert internals.given_config(workflow) == ([], ["key=1"], Path.cwd())
internals.replace_config(workflow, [], ["key=2"])
assert internals.given_config(workflow)[1] == ["key=2"]

onstart:
    assert [w.name for w in internals.pending_wildcards(workflow, "copy")] == ["x"]
    assert not internals.is_forced(workflow, rules.copy)
    internals.allow_any_dates(workflow)
    assert internals.SCREEN_HANDLER in [handler.name for handler in internals.logger.handlers]

rule copy:
    input: lambda wildcards: internals.force(workflow, "x.out") or ancient("future")
    output: touch("{name}.out")
    shell: "true"
"""
PROGRAM = """
from imcb.study.running import internals
assert internals.parse_config_entries(["key=[1]"]) == {"key": ["1"]}
parser, options = internals.parse_arguments(["x.out", "--config", "key=1"])
options.cores = internals.all_cores()
assert internals.execute(parser, options)
"""


def test_every_private_name_still_does_what_we_use_it_for(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "x.out").write_text("outdated")
    (tmp_path / "future").touch()
    os.utime(tmp_path / "future", (2**32, 2**32))
    run([sys.executable, "-c", PROGRAM], tmp_path)
    assert (tmp_path / "x.out").read_text() == ""


def test_no_other_module_reaches_into_snakemake():
    for path in (ROOT / "src").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_bytes()))
        imports = [ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
        if any(re.match(r"(from|import) snakemake\b", line) for line in imports):
            assert path.name == "internals.py"
    for path in (ROOT / "workflow/rules").glob("*.smk"):
        assert not re.search(r"\bworkflow\.\w|from snakemake", path.read_text()), path


@pytest.mark.parametrize(
    ("platform", "path", "quoted"),
    [
        ("linux", "/env/bin/python", "/env/bin/python"),
        ("linux", "/my env/$x/python", "'/my env/$x/python'"),
        ("win32", r"C:\env\python.exe", r"C:\env\python.exe"),
        ("win32", r"C:\Program Files\python.exe", r'"C:\Program Files\python.exe"'),
        ("win32", r"C:\R&D\python.exe", r'"C:\R&D\python.exe"'),
    ],
)
def test_the_interpreter_is_quoted_for_the_platforms_shell(platform, path, quoted):
    assert internals.shell_quoted(path, platform) == quoted
