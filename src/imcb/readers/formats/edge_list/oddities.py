"""Rows that split like an edge but are probably something else."""

import re

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.tables.columns import MISSING_WORDS, TOTALS, Request, key
from imcb.readers.tables.labels import note_lookalikes
from imcb.readers.tables.numerals import is_number
from imcb.support.messages import listed, shown

_ROUNDED_ID = re.compile(r"\d[.,]\d{2,5}E\+[12]\d")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!)")


def check_rows(edges: EdgeList, request: Request, notes: list[str]) -> None:
    if not len(edges.sources):
        return
    labels = list(edges.labels)
    source, target = labels[edges.sources[-1]], labels[edges.targets[-1]]
    if source[0] + target[-1] in ("()", "[]") and not {source[-1], target[0]} & set("()[]"):
        raise InputError(f"{edges.origin}: the edges are in brackets; remove these")
    if key(source) in TOTALS and is_number(target):
        line = edges.first_line(edges.sources[-1])
        notes.append(f"line {line} is read as an edge; remove it if it is a total")
    whole = np.fromiter(map(str.isdigit, labels), bool, len(labels))
    if 0.5 <= whole.mean() < 1:
        _check_words(edges, whole, request, notes)
    elif whole.mean() < 0.5 and (words := {"NA", "NaN", "nan", "NULL", "N/A", "."} & {*labels}):
        notes.append(f"{listed(sorted(words))} is read as a node; if it means nobody, blank it")
    note_lookalikes(labels, "nodes", notes)
    joined = "\0".join(labels)
    for mark, pattern, cause in (
        ("E+", _ROUNDED_ID, "a long id that a spreadsheet rounded, which merges nodes"),
        ("#", _SPREADSHEET_ERROR, "a spreadsheet's error, but became a node"),
    ):
        if mark in joined and (found := next(filter(pattern.fullmatch, labels), None)):
            line = edges.first_line(labels.index(found))
            notes.append(f"line {line}: {shown(found)} looks like {cause}")


def _check_words(edges: EdgeList, whole: np.ndarray, request: Request, notes: list[str]) -> None:
    """Among whole numbers, other text is often a footer, a second header or a missing value."""
    labels = edges.labels
    odd = [node for node in np.flatnonzero(~whole).tolist() if not labels[node][1:].isdigit()]
    is_odd = np.zeros(len(labels), dtype=bool)
    is_odd[odd] = True
    rows = np.flatnonzero(is_odd[edges.sources] | is_odd[edges.targets])
    ends = np.column_stack([edges.sources[rows], edges.targets[rows]])
    apart = 0 < 3 * len(rows) <= len(edges.sources) - len(rows) and is_odd[ends].all()
    if apart and request.source is None and request.target is None:
        words = [labels[node] for node in ends[0]]
        if not any(key(word) in MISSING_WORDS for word in words):
            raise InputError(
                f"{edges.origin}: line {edges.first_line(ends[0, 0])} is not an edge: it has "
                f"{listed(words)} among whole numbers; remove it, or give --source and --target "
                "to read every line as an edge"
            )
    if words_at := [node for node in odd[:100] if not is_number(labels[node])]:
        notes.append(
            f"most labels are numbers, but {listed([labels[node] for node in words_at], 3)} "
            f"(from line {edges.first_line(words_at[0])}) also became nodes"
        )
