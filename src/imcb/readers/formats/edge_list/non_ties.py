"""Rows that stand for no tie, and ids that a program respelt."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from imcb.errors import InputError
from imcb.readers.edges import EdgeList
from imcb.readers.tables.cells import clean
from imcb.readers.tables.columns import TOTALS, negative_ties
from imcb.readers.tables.labels import whole_number
from imcb.readers.tables.missing import is_missing_word, missing_cells
from imcb.readers.tables.numerals import is_number
from imcb.support.messages import counted, listed, shown

_TOTAL = re.compile(rf"(?i)\b({'|'.join(TOTALS)})\b")


def missing_labels(raw: list[str], origin: str) -> set[str]:
    """The words among these cells that stand for nobody."""
    words = {clean(raw[code]) for code in missing_cells(raw)}
    if words:
        padded = {len(cell) for cell in raw if cell.isdigit()}
        # Beside a label such as 007, which no program wrote as a number, NA is a label too.
        if len(padded) > 1 and any(re.fullmatch(r"0\d+", cell) for cell in raw):
            return set()
        if both := (words - {"."}).intersection(clean(cell) for cell in raw if '"' in cell):
            raise InputError(
                f"{origin}: {shown(min(both))} stands both for a node and for nobody; leave the "
                "cells for nobody empty"
            )
    return words


def without_missing(
    edges: EdgeList, words: set[str], has_header: bool, notes: list[str]
) -> tuple[EdgeList, np.ndarray | None]:
    """A row with one end gives a node but no edge. Also give the rows that are kept."""
    labels = edges.labels
    if not words and all(map(str.strip, labels)):
        return edges, None
    is_blank = np.array([not label.strip() for label in labels])
    _check_blanks(edges, is_blank, has_header)
    is_missing = is_blank | np.array([label in words for label in labels])
    kept = ~(is_missing[edges.sources] | is_missing[edges.targets])
    if is_missing.all():
        raise InputError(f"{edges.origin}: no edges")
    assert edges.lines is not None
    spelt = [*map(shown, sorted(words)), *["an empty cell"] * bool(is_blank.any())]
    notes.append(
        f"read {' and '.join(spelt)} as nobody, so {counted(int((~kept).sum()), 'row')} from line "
        f"{edges.lines[np.argmin(kept)]} gave no edge{'; quote a label to keep it' * bool(words)}"
    )
    edges, number = edges.only(kept), (np.cumsum(~is_missing) - 1).astype(np.int32)
    present = [label for label, gone in zip(labels, is_missing, strict=True) if not gone]
    ends = {"sources": number[edges.sources], "targets": number[edges.targets]}
    return replace(edges, labels=present, **ends), kept


def _check_blanks(edges: EdgeList, is_blank: np.ndarray, has_header: bool) -> None:
    """An empty target is an empty nomination, unless the row may be a remark or a subtotal."""
    assert edges.lines is not None
    lone = is_blank[edges.sources] | is_blank[edges.targets]
    tied = {edges.labels[n] for n in np.union1d(edges.sources[~lone], edges.targets[~lone])}
    numbers = all(is_number(label) or is_missing_word(label) for label in tied)
    most_words = max((len(label.split()) for label in tied), default=0)
    for row in np.flatnonzero(lone).tolist():
        label = edges.labels[edges.sources[row]]
        is_like = len(label.split()) <= most_words and ":" not in label and not _TOTAL.search(label)
        is_node = label in tied or (is_number(label) if numbers else is_like)
        if not (has_header and is_node and label.strip()):
            side = "target" if label.strip() else "source"
            raise InputError(
                f"{edges.origin}: line {edges.lines[row]} is not an edge: its {side} is empty"
            )


def with_whole_numbers(edges: EdgeList, notes: list[str]) -> EdgeList:
    """R writes 100000 as 1e+05, and pandas a column with a gap as 1.0, 2.0…"""
    labels = edges.labels
    odd = {label: whole_number(label) for label in labels[:1] if not label.isdigit()}
    if not all(map(str.isdigit, odd.values())) or "".join(labels).isdigit():
        return edges
    odd = {label: whole_number(label) for label in labels if not label.isdigit()}
    if not all(whole.lstrip("-").isdigit() for whole in odd.values()):
        return edges
    pointed = np.array([label.endswith(".0") for label in labels])
    by_column = {(pointed[e].all(), pointed[e].any()) for e in (edges.sources, edges.targets)}
    if by_column != {(True, True), (False, False)}:
        odd = {label: whole for label, whole in odd.items() if "e" in label.lower()}
    if not (odd := {label: whole for label, whole in odd.items() if label != whole}):
        return edges
    label, whole = next(iter(odd.items()))
    notes.append(f"{shown(label)} and {shown(whole)} look alike as numbers, so they are one node")
    numbers: dict[str, int] = {}
    merged = [numbers.setdefault(odd.get(label, label), len(numbers)) for label in labels]
    number = np.array(merged, dtype=np.int32)
    ends = {"sources": number[edges.sources], "targets": number[edges.targets]}
    return replace(edges, labels=list(numbers), **ends)


def without_zeros(
    edges: EdgeList, signs: Mapping[str, np.ndarray], is_matrix: bool, notes: list[str]
) -> EdgeList:
    """A 0 is no tie in a matrix, nor in a list of all pairs. `signs` are by column."""
    proper = edges.sources != edges.targets
    negative = max((int(np.count_nonzero(column < 0)) for column in signs.values()), default=0)
    if negative:
        notes.append(negative_ties(negative))
    zeros = {name: count for name, s in signs.items() if (count := int((proper & (s == 0)).sum()))}
    if not zeros:
        return edges
    name = next(iter(zeros))
    if not (
        is_matrix or (_lists_all_pairs(edges, proper) and zeros[name] > max(1, proper.sum() / 9))
    ):
        notes.append(
            f"{counted(zeros[name], 'edge')} with 0 in column {shown(name)} stayed; if 0 means no "
            "tie, give --weights counts"
        )
        return edges
    if any(not np.array_equal(signs[name] == 0, signs[other] == 0) for other in zeros):
        raise InputError(
            f"{edges.origin}: lists all pairs of nodes, with 0 for no tie in "
            f"{listed(list(zeros))}; choose one with --weights counts --weight-column NAME"
        )
    notes.append(f"dropped {counted(zeros[name], 'row')} with the value 0, which means no tie")
    return edges.only(signs[name] != 0)


def _lists_all_pairs(edges: EdgeList, proper: np.ndarray) -> bool:
    nodes, rows = len(edges.labels), int(proper.sum())
    if nodes < 4 or rows not in (nodes * (nodes - 1), nodes * (nodes - 1) // 2):
        return False
    pairs = np.column_stack([edges.sources[proper], edges.targets[proper]])
    pairs = pairs if rows == nodes * (nodes - 1) else np.sort(pairs)
    return len(np.unique(pairs, axis=0)) == rows
