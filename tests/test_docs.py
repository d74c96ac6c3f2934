"""Run the examples in README.md and docs/, and follow their links.

A page's blocks run in order, in one fresh folder that holds a copy of examples/:

- `python` is executed and `pycon` is a doctest, all in one namespace;
- `console` runs each `$ imcb …` or `$ cat FILE` line. Output that is shown must match stderr and
  then stdout, with `...` for anything. The exit code must be 2 if it shows `Error:`, else 0;
- a number with a decimal point, there or in a doctest, need only be close to the one shown;
- a fence with `title="FILE"` is written to that file;
- `<!-- needs: FILE … -->` above a block fetches these from IMCB_DATA_DIR, or skips the block.

Other blocks, such as `sh`, are not run.
"""

import doctest
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
import types
from pathlib import Path

import pytest
from click.testing import CliRunner

from imcb.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "benchmarks/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
DECIMAL = r"-?\d[\d,]*\.\d+"
# Another machine or release may draw other random numbers, which moves an estimate this far.
RELATIVE_TOLERANCE, LAST_DIGITS = 0.03, 2
BLOCK = re.compile(
    r"^(?: *<!-- needs: (?P<needs>[^\n]*?) -->\n+)?"
    r" *(?P<fence>`{3,})(?P<language>[\w-]*)(?: +title=\"(?P<title>[^\"\n]+)\")?[^\n]*\n"
    r"(?P<body>.*?)^ *(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)


class Tolerant(doctest.OutputChecker):
    """Ignores spacing and the length of bars, and compares decimal numbers within a tolerance."""

    def check_output(self, want, got, optionflags=0):
        want, got = (re.sub("#+", "#", " ".join(text.split())) for text in (want, got))
        pieces = re.split(rf"(\s?\.\.\.\s?|{DECIMAL})", want)
        pattern = "".join(
            re.escape(piece) if at % 2 == 0 else ".*?" if "..." in piece else f"({DECIMAL})"
            for at, piece in enumerate(pieces)
        )
        shown = [piece for piece in pieces[1::2] if "..." not in piece]
        found = re.fullmatch(pattern, got)
        return bool(found) and all(map(is_close, shown, found.groups()))


def is_close(shown, printed):
    last_digit = 10.0 ** -len(shown.partition(".")[2])
    expected, actual = (float(number.replace(",", "")) for number in (shown, printed))
    return actual == pytest.approx(expected, rel=RELATIVE_TOLERANCE, abs=LAST_DIGITS * last_digit)


def run_page(text, name):
    """Run a page's blocks in the current folder, and count those that ran."""
    # A real module, so that the page's functions can be named as module:function.
    module = sys.modules["documented"] = types.ModuleType("documented")
    ran = 0
    for block in BLOCK.finditer(text):
        body = textwrap.dedent(block["body"])
        line = text.count("\n", 0, block.start("body"))
        if not fetch((block["needs"] or "").split()):
            continue
        if block["title"]:
            Path(block["title"]).parent.mkdir(parents=True, exist_ok=True)
            Path(block["title"]).write_text(body, encoding="utf-8")
            continue
        if block["language"] == "python":
            exec(compile("\n" * line + body, name, "exec"), vars(module))
        elif block["language"] == "pycon":
            run_doctest(body, vars(module), name, line)
        elif block["language"] == "console":
            run_console(body, f"{name}:{line}")
        else:
            continue
        ran += 1
    return ran


def fetch(names):
    folder = os.environ.get("IMCB_DATA_DIR")
    if names and not (folder and all(Path(folder, name).exists() for name in names)):
        return False
    for name in names:
        shutil.copyfile(Path(folder, name), name)
    return True


def run_doctest(body, namespace, name, line):
    test = doctest.DocTestParser().get_doctest(body, {}, name, name, line)
    test.globs = namespace
    report = []
    outcome = doctest.DocTestRunner(Tolerant(), verbose=False).run(
        test, out=report.append, clear_globs=False
    )
    assert outcome.attempted, f"{name}:{line}: no >>> example"
    assert not outcome.failed, "".join(report)


def run_console(body, where):
    before, *examples = re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)
    assert examples and not before.strip(), f"{where}: a console block starts with `$ `"
    for example in examples:
        command, _, expected = example.partition("\n")
        code, output = run_command(shlex.split(command, comments=True), where)
        wanted = 2 if re.search(r"^Error:", expected, re.MULTILINE) else 0
        assert code == wanted, f"{where}: `{command}` exited {code}:\n{output}"
        if expected.strip():
            matches = Tolerant().check_output(expected, output)
            assert matches, f"{where}: `{command}` printed:\n{output}"


def run_command(words, where):
    program, *arguments = words
    if program == "cat":
        return 0, "".join(Path(name).read_text(encoding="utf-8") for name in arguments)
    assert program == "imcb", f"{where}: {program} cannot be run here; use an sh block"
    redirected = arguments[-2:-1] == [">"]
    code, stdout, stderr = run_imcb(arguments[:-2] if redirected else arguments)
    if redirected:
        Path(arguments[-1]).write_text(stdout, encoding="utf-8")
    # Whether kernels compile depends on what ran before.
    notes = re.sub(r"(?im)^Note: .*compil.*\n", "", stderr)
    return code, notes + ("" if redirected else stdout)


def run_imcb(arguments):
    """Return the exit code and both outputs. Only a study needs a process of its own."""
    variables = {"COLUMNS": "80", "PYTHONIOENCODING": "utf-8"}
    if arguments[0] != "reproduce":
        done = CliRunner().invoke(main, arguments, env=variables, catch_exceptions=False)
        return done.exit_code, done.stdout, done.stderr
    command = [sys.executable, "-m", "imcb", *arguments]
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | variables
    )
    return done.returncode, done.stdout, done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    if data := os.environ.get("IMCB_DATA_DIR"):
        monkeypatch.setenv("IMCB_DATA_DIR", os.path.abspath(data))
    if (ROOT / "examples").is_dir():
        shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    yield tmp_path
    for name, module in list(sys.modules.items()):
        places = [vars(module).get("__file__"), name == "examples" and tmp_path] if module else []
        if any(str(place).startswith(str(tmp_path)) for place in places):
            del sys.modules[name]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run_as_shown(page, folder):
    if not run_page(page.read_text(encoding="utf-8"), str(page)):
        pytest.skip("the page has no example to run")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)", prose):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or target.suffix != ".md" or anchor in anchors(target), link


def test_the_reference_pages_are_current():
    for name, text in runpy.run_path(ROOT / "docs/reference/generate.py")["pages"]().items():
        assert (ROOT / "docs/reference" / name).read_text("utf-8") == text, "run `make docs`"


@pytest.mark.parametrize(
    "block",
    [
        "```python\nassert 1 == 2\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```pycon\n>>> print('Spread 80.0')\nSpread 84.5\n```",
        "```pycon\n>>> print('10 seeds, 1.0')\n11 seeds, 1.0\n```",
        "```console\n$ imcb --version\nsomething else\n```",
        "```console\n$ imcb --no-such-flag\n```",
        "```console\n$ make\n```",
        '```csv title="a.csv"\nx\n```\n```console\n$ cat a.csv\ny\n```',
    ],
)
def test_a_wrong_example_is_caught(block, folder):
    with pytest.raises(AssertionError):
        run_page(block, "page.md")
