"""An algorithm that is a program: its command line, the files that it gets, and its answer."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from imcb.network.graph import Graph
from imcb.solvers.problem import Problem
from imcb.study.jobs.runs import RunFailed
from imcb.study.jobs.solving import stopwatch
from imcb.study.jobs.solving.costs import Cost
from imcb.study.jobs.solving.isolation import how_it_ended
from imcb.support.messages import shown

PLACEHOLDERS = (
    *("arcs", "communities", "budgets", "output", "scratch"),
    *("total", "model", "seed", "threads"),
)
_BRACES = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")
_LINES_AT_ONCE = 1 << 16


def placeholders_in(word: str) -> list[str]:
    return [match[1] for match in _BRACES.finditer(word) if match[1] is not None]


def filled(word: str, values: Mapping[str, object]) -> str:
    """Put values in the place of those names in braces that have one. A doubled brace is a brace.

    >>> filled("--k={total}:{{x}}", {"total": "{seed}", "seed": 1})
    '--k={seed}:{x}'
    """
    return _BRACES.sub(
        lambda match: match[0][0] if match[1] is None else str(values.get(match[1], match[0])), word
    )


def write_arcs(path: Path, graph: Graph) -> None:
    """Write `n m`, and then `u v p` for each arc, ordered by u and then v."""
    arcs = graph.outgoing
    columns = arcs.owner, arcs.neighbour, arcs.weight
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"{graph.nodes} {graph.arcs}\n")
        for first in range(0, graph.arcs, _LINES_AT_ONCE):
            parts = (column[first : first + _LINES_AT_ONCE].tolist() for column in columns)
            file.writelines(f"{u} {v} {p!r}\n" for u, v, p in zip(*parts, strict=True))


def run_program(
    command: tuple[str, ...], values: Mapping[str, Any], problem: Problem, arcs: Path, scratch: Path
) -> tuple[list[int], Cost]:
    """Run a program, with no shell, and return its seeds. What it prints goes to our own stdout.

    `values` holds the parameters and the model, and `arcs` is a file from `write_arcs`. `scratch`
    is an empty folder for this run alone.
    """
    asked = {name for word in command for name in placeholders_in(word)}
    files = {name: scratch / f"{name}.txt" for name in ("arcs", "communities", "budgets", "output")}
    if "arcs" in asked:
        shutil.copyfile(arcs, files["arcs"])  # a program that alters its copy harms no other run
    for name, numbers in (("communities", problem.community), ("budgets", problem.budgets)):
        if name in asked:
            np.savetxt(files[name], numbers, fmt="%d")
    facts = {
        "scratch": scratch,
        "total": problem.budgets.sum(),
        "seed": problem.seed % 2**31,
        "threads": problem.threads,
    }
    words = [filled(word, {**values, **files, **facts}) for word in command]

    report, answer = scratch / "cost.json", files["output"]
    timed = [sys.executable, "-I", "-S", stopwatch.__file__, str(report), *words]
    if "output" in asked:
        subprocess.run(timed, stdin=subprocess.DEVNULL, check=False)
    else:
        with answer.open("wb") as stdout:
            subprocess.run(timed, stdin=subprocess.DEVNULL, stdout=stdout, check=False)
        print(answer.read_text(encoding="utf-8", errors="replace"), end="")
    if not report.exists():
        raise RunFailed("error", f"the program {shown(Path(words[0]).name)} could not be started")
    code, seconds, peak_bytes = json.loads(report.read_bytes())
    if code:
        raise RunFailed("error", f"the program {how_it_ended(code)}")
    return _seeds_in(answer, "{output}" if "output" in asked else "stdout"), Cost(
        seconds, peak_bytes
    )


def _seeds_in(path: Path, place: str) -> list[int]:
    text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else ""
    words = text.replace(",", " ").split()
    if not words:
        raise RunFailed("invalid", f"the program wrote no seeds to {place}")
    for word in words:
        if not re.fullmatch(r"-?[0-9]{1,18}", word):
            raise RunFailed("invalid", f"the program wrote {shown(word)} to {place}, not a node")
    return list(map(int, words))
