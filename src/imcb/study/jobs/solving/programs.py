"""An algorithm that is a program: the files that it gets, and its answer."""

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
from imcb.study.config.commands import filled, placeholders_in
from imcb.study.jobs.solving import stopwatch
from imcb.study.jobs.solving.costs import Cost
from imcb.study.jobs.solving.functions import checked_metrics
from imcb.study.jobs.solving.isolation import RunFailed, how_it_ended
from imcb.study.jobs.solving.sandbox import STDOUT
from imcb.support.messages import shown

_LINES_AT_ONCE = 1 << 16
_MOST_BYTES, _MOST_BYTES_PER_SEED = 1 << 20, 64  # that are read of an answer


def write_arcs(path: Path, graph: Graph) -> None:
    """Write `n m`, and then `u v p` for each arc, ordered by u and then v."""
    arcs = graph.outgoing
    columns = arcs.owner, arcs.neighbour, arcs.weight
    with path.open("w", encoding="ascii", newline="") as file:
        file.write(f"{graph.nodes} {graph.arcs}\n")
        for first in range(0, graph.arcs, _LINES_AT_ONCE):
            parts = (column[first : first + _LINES_AT_ONCE].tolist() for column in columns)
            file.writelines(f"{u} {v} {p!r}\n" for u, v, p in zip(*parts, strict=True))


def command_line(
    command: tuple[str, ...],
    values: Mapping[str, Any],
    tables: Mapping[str, np.ndarray],
    arcs: Path,
    scratch: Path,
) -> list[str]:
    """Write the files that a command asks for into the folder `scratch`, and fill it in.

    `tables` has the communities and the budgets, and `arcs` is a file from `write_arcs`.
    """
    asked = placeholders_in(command)
    files = {name: scratch / f"{name}.txt" for name in ("arcs", "output", "metrics", *tables)}
    if "arcs" in asked:
        shutil.copyfile(arcs, files["arcs"])  # a program that alters its copy harms no other run
    for name in tables.keys() & asked:
        np.savetxt(files[name], tables[name], fmt="%d")
    (scratch / "own").mkdir()
    return [filled(word, {**values, **files, "scratch": scratch / "own"}) for word in command]


def run_program(
    words: list[str], to_file: bool, most: int, scratch: Path
) -> tuple[list[int], Cost]:
    """Run a command from `command_line`, with no shell, and return up to about `most` seeds."""
    report = scratch / "cost.json"
    timed = [sys.executable, "-I", "-S", stopwatch.__file__, str(report), *words]
    with (scratch / STDOUT).open("wb") as stdout:
        subprocess.run(timed, stdin=subprocess.DEVNULL, stdout=None if to_file else stdout)
    if not report.exists():
        name = shown(Path(words[0]).name)
        raise RunFailed("error", f"the program {name} could not be started", 1)
    code, seconds, cpu_seconds, peak_bytes = json.loads(report.read_bytes())
    if code:
        raise RunFailed("error", f"the program {how_it_ended(code)}", code)
    answer, place = ("output.txt", "{output}") if to_file else (STDOUT, "stdout")
    seeds = _seeds_in(_text_of(scratch / answer, _MOST_BYTES + _MOST_BYTES_PER_SEED * most), place)
    (scratch / STDOUT).unlink()
    try:
        metrics = checked_metrics(
            json.loads(_text_of(scratch / "metrics.txt", _MOST_BYTES) or "{}")
        )
    except ValueError:
        raise RunFailed(
            "invalid", "the program wrote something other than JSON to {metrics}"
        ) from None
    return seeds, Cost(seconds, cpu_seconds, peak_bytes, seconds, "process").reporting(metrics)


def _text_of(path: Path, most_bytes: int) -> str:
    if not path.exists():
        return ""
    with path.open("rb") as file:
        return file.read(most_bytes).decode("utf-8-sig", errors="replace").strip()


def _seeds_in(text: str, place: str) -> list[int]:
    """Read node numbers, also as Python prints a list or an array of them.

    >>> _seeds_in("[np.int64(7), np.int64(3)]", "stdout"), _seeds_in("7,3", "stdout")
    ([7, 3], [7, 3])
    """
    words = re.sub(r"np\.u?int\d+\((\d+)\)", r"\1", text.strip("[]{}")).replace(",", " ").split()
    if not words:
        raise RunFailed("invalid", f"the program wrote no seeds to {place}")
    for index, word in enumerate(words):
        if not re.fullmatch(r"-?[0-9]{1,18}", word):
            scored = index and re.fullmatch(r"(\d+[:=])?[-+]?\d*\.\d+(e[-+]?\d+)?", word)
            advice = "; give the seeds without their scores" if scored else ""
            problem = f"the program wrote {shown(word)} to {place}, not a node{advice}"
            raise RunFailed("invalid", problem)
    return list(map(int, words))
