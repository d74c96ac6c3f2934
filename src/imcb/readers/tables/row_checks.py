"""Rows that split like a tie but are something else, and labels that are no people."""

import re
from itertools import permutations

import numpy as np

from imcb.errors import InputError
from imcb.readers import thresholds
from imcb.readers.cells.labels import ask_about_lookalikes
from imcb.readers.cells.missing import is_missing_word, is_non_answer, possible_codes
from imcb.readers.cells.numerals import is_count, is_number, parse_number
from imcb.readers.edges import EdgeList
from imcb.readers.files.sheets import Labelled
from imcb.readers.questions import OpenQuestions, Question
from imcb.readers.request import Request
from imcb.readers.tables.header import DATE, mostly
from imcb.readers.tables.plan import Plan
from imcb.readers.tables.profile import Profile
from imcb.readers.vocabulary import TOTAL, key
from imcb.support.messages import listed, shown

NODE_AND_NOBODY = "stands both for a node and for nobody; leave the cells for nobody empty"
_OPEN_BRACKET = re.compile(r"[(\[][^)\]]*")
_AMOUNT = re.compile(rf"\0(-?\d*\.\d*[1-9]\d*(?:e-\d+)?|\d+:[\d.]+|{DATE.pattern})(?=\0)")
_CUT_ID = re.compile(r"\d{15}00+")  # A spreadsheet keeps 15 digits of a number.
# What programs make of labels. Each holds one of these characters, which are quick to look for.
_DAMAGE = {
    "a long id that was rounded, which merges nodes": (
        "+",
        re.compile(r"\d([.,]\d{1,5})?E\+[012]\d|\d([.,]\d+)?[eE]\+(1[5-9]|2\d)"),
    ),
    "a spreadsheet's error": ("#", re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|#{3,})")),
    "text that a wrong encoding has garbled": (
        "\ufffd?Ã",
        re.compile(r".*(\ufffd|\?\?|Ã[\xa0-\xbf]).*"),
    ),
}
_TOTAL = re.compile(rf"(?i)\b({'|'.join(TOTAL)})\b")


def find_codes(profile: Profile, plan: Plan, edges: EdgeList, nobody: set[str]) -> set[str]:
    """Return the labels that stand for nobody, or ask about those that may.

    A code looks like one and never names anybody. In a survey that is enough, since people have a
    row. In an edge list, many people name nobody, so the user is asked.
    """
    if "" in (profile.request.missing or ()):
        return set()
    silent = {edges.labels[node]: node for node in np.flatnonzero(~edges.is_source).tolist()}
    codes = [code for code in possible_codes(list(silent)) if code not in nobody]
    codes = _beyond_the_ids(codes, edges, nobody)
    twice = _named_twice(edges, by_row=plan.layout != "edges")
    twice = [label for label in twice if label.strip() and label not in nobody]
    others = [label for label in twice if label not in codes]
    if plan.layout != "edges" and (words := list(filter(is_missing_word, others))):
        raise InputError(f"{shown(words[0])} {NODE_AND_NOBODY}")
    if plan.layout == "adjacency":  # A node without a row is common here, but padding repeats.
        return {code for code in codes if not is_count(code) or code in twice}
    # If only labels that never name anybody are named twice running, they may be answers too.
    padding = others if silent.keys() >= set(others) else []
    if plan.layout == "nominations":
        _ask_about_codes(padding, edges)
        return set(codes)
    # Only a table with names for its columns is likely to come from a questionnaire.
    if "0" in codes and not (profile.has_names and _is_zero_a_code(silent["0"], edges)):
        codes.remove("0")
    _ask_about_codes(codes + (padding if padding and _is_even(edges) else []), edges)
    return set()


def check_labelled(edges: EdgeList, codebook: dict[str, Labelled], nobody: set[str]) -> None:
    """Ask about labelled values that name nobody, unless they are ids with labels like the rest."""
    naming = {edges.labels[node] for node in np.flatnonzero(edges.is_source).tolist()}
    silent = [c for c in edges.labels if c in codebook and c not in naming and c not in nobody]
    if ids := [parse_number(codebook[cell].stored) or 0 for cell in naming & codebook.keys()]:
        codes = possible_codes([codebook[cell].stored for cell in silent])
        codes = [
            c for c in codes if not 0 <= (parse_number(c) or 0) <= thresholds.ID_GAP * max(ids)
        ]
        silent = [c for c in silent if codebook[c].stored in codes or is_non_answer(codebook[c])]
    _ask_about_codes(silent, edges, f", labelled {listed([codebook[c] for c in silent])}")


def _ask_about_codes(codes: list[str], edges: EdgeList, remark: str = "") -> None:
    if codes:
        line = edges.first_line(edges.labels.index(codes[0]))
        doubt = f"{listed(codes)} (from line {line}{remark}) may be a code for nobody"
        people = "if all who are named are people", {"missing": ("",)}
        raise OpenQuestions(Question(doubt, ("if so", {"missing": tuple(codes)}), people))


def _beyond_the_ids(codes: list[str], edges: EdgeList, nobody: set[str]) -> list[str]:
    """Leave out the numbers that may be ids: 99 among 1 to 120, or -3 if sources are negative."""
    if any(edges.labels[node].startswith("-") for node in edges.sources[: thresholds.LEAST_ROWS]):
        return [code for code in codes if not is_number(code)]
    numbers = {code for code in codes if is_count(code) and code != "0"}
    # Among more ids than this, some are higher, so a large network need not be searched.
    high = {code for code in numbers if int(code) >= len(edges.labels) - len(codes) - len(nobody)}
    ids = (label for label in edges.labels if label not in high and label not in nobody)
    highest = max(map(int, filter(is_count, ids)), default=0) if high else 0
    high = {code for code in high if int(code) > thresholds.ID_GAP * highest}
    return [code for code in codes if code in high or code not in numbers]


def _is_zero_a_code(node: int, edges: EdgeList) -> bool:
    """Many networks have a node 0. As a code, it fills a person's only row, or several of them."""
    namers = edges.sources[edges.targets == node]
    if len(namers) < thresholds.CODE_NAMINGS:
        return False
    is_alone = np.all(np.bincount(edges.sources)[namers] == 1) and len(namers) < len(edges.sources)
    return bool(is_alone or len(np.unique(namers)) < len(namers))


def check_blanks(profile: Profile, plan: Plan, edges: EdgeList, is_nobody: np.ndarray) -> None:
    """Refuse a row with one end that may be a remark, a subtotal or a continued row."""
    labels = edges.labels
    is_blank = np.array([not label.strip() for label in labels])
    if plan.layout != "edges":
        if len(rows := np.flatnonzero(is_nobody[edges.sources] & ~is_nobody[edges.targets])):
            raise InputError(f"line {edges.lines[rows[0]]} has no node of its own")
        return
    if profile.table.sheet.has_header:
        return  # a data frame has no remarks
    blanks = is_blank[edges.sources].astype(int) + is_blank[edges.targets]
    tied = {labels[n] for n in np.union1d(edges.sources[blanks == 0], edges.targets[blanks == 0])}
    numbers = all(is_number(label) or is_missing_word(label) for label in tied)
    most_words = max((len(label.split()) for label in tied), default=0)
    for row in np.flatnonzero(blanks == 1 if profile.top.header else blanks).tolist():
        label = labels[edges.sources[row]]
        is_like = len(label.split()) <= most_words and ":" not in label and not _TOTAL.search(label)
        is_node = label in tied or (is_number(label) if numbers else is_like)
        if not (profile.top.header and is_node and label.strip()):
            side = "target" if label.strip() else "source"
            raise profile.table.refuse(edges.lines[row], "an edge", f"its {side} is empty")


def check_people(edges: EdgeList, nobody: set[str]) -> None:
    """Refuse labels that are no people, in any layout and whichever flags chose it."""
    labels, sources = edges.labels, edges.sources[: thresholds.COUNTED_EDGES]
    cut = [labels[node] for node in sources if _OPEN_BRACKET.fullmatch(labels[node])]
    if 2 * len(cut) > len(sources):
        raise InputError(
            f"line {edges.first_line(labels.index(cut[0]))}: {shown(cut[0])} is cut from something "
            "in brackets; remove these, or put such a label in quotes"
        )
    joined = "\0".join(["", *labels, ""])
    may_match = any(mark in joined for mark in ".:/-")  # This spares most large files the search.
    if not may_match or not (amounts := set(_AMOUNT.findall(joined)) - nobody):
        return
    is_amount = np.array([label in amounts for label in labels])
    are_ids = all(map(is_count, set(labels) - amounts - nobody - {""}))
    # Ids such as 12.1 occur at both ends of ties, but weights and times at only one.
    for end, other in permutations((edges.sources, edges.targets)):
        found = is_amount[np.unique(end)]
        if found.any() and not is_amount[other].any() and (are_ids or mostly(found.tolist())):
            node = end[np.argmax(is_amount[end])]
            raise InputError(
                f"line {edges.first_line(node)}: {shown(labels[node])} looks like a weight or a "
                "time, and not like a node"
            )


def check_rows(edges: EdgeList, request: Request, notes: list[str]) -> None:
    """Look at the labels of an edge list for signs that some rows are no edges."""
    if not len(edges.sources):
        return
    labels, source = edges.labels, edges.sources[-1]
    if key(labels[source]) in TOTAL and is_number(labels[edges.targets[-1]]):
        notes.append(_ask_if_people(f"line {edges.first_line(source)} may be a total", "remove it"))
    if not "".join(labels).encode().isdigit():
        whole = np.fromiter(map(str.isdigit, labels), bool, len(labels))
        if (~whole).sum() <= whole.sum():
            _check_words(edges, whole, request, notes)


def check_spellings(edges: EdgeList, notes: list[str]) -> None:
    """Ask about labels that may split one person in two, or merge several, in any layout."""
    labels = edges.labels
    ask_about_lookalikes(labels, notes)
    joined = "".join(labels)
    remedy = "export the table again, as UTF-8 and with its ids as text"
    if labels and all(map(_CUT_ID.fullmatch, labels)):
        notes.append(_ask_if_people("all ids have only zeros after their 15th digit", remedy))
    for cause, (marks, pattern) in _DAMAGE.items():
        suspects = labels if any(mark in joined for mark in marks) else []
        if found := next(filter(pattern.fullmatch, suspects), None):
            notes.append(_ask_if_people(f"{shown(found)} looks like {cause}", remedy))


def _ask_if_people(doubt: str, remedy: str) -> Question:
    return Question(doubt, kind="labels", otherwise=f"if not, {remedy}")


def _is_even(edges: EdgeList) -> bool:
    """Whether many sources all have the same number of rows, as when a survey is made long."""
    rows = np.bincount(edges.sources)
    sources = int(np.count_nonzero(rows))
    return int(np.count_nonzero(rows == rows.max())) == sources >= thresholds.LEAST_ROWS


def _named_twice(edges: EdgeList, by_row: bool) -> list[str]:
    """Return the labels that one row, or else one source, names twice running, as padding does."""
    namers = edges.lines if by_row else edges.sources
    again = np.flatnonzero(edges.targets[1:] == edges.targets[:-1])
    nodes = np.unique(edges.targets[again[namers[again] == namers[again + 1]]]).tolist()
    return [edges.labels[node] for node in nodes]


def _check_words(edges: EdgeList, whole: np.ndarray, request: Request, notes: list[str]) -> None:
    """Among whole numbers, other text is often a footer, a second header or a missing value."""
    labels = edges.labels
    odd = [node for node in np.flatnonzero(~whole).tolist() if not labels[node][1:].isdigit()]
    is_odd = np.zeros(len(labels), dtype=bool)
    is_odd[odd] = True
    rows = np.flatnonzero(is_odd[edges.sources] | is_odd[edges.targets])
    ends = np.column_stack([edges.sources[rows], edges.targets[rows]])
    are_few = 0 < thresholds.IDS_PER_REMARK * len(rows) <= len(edges.sources) - len(rows)
    if are_few and is_odd[ends].all() and request.source is None and request.target is None:
        words = [labels[node] for node in ends[0]]
        if not any(map(is_missing_word, words)):
            raise InputError(
                f"line {edges.first_line(ends[0, 0])} is not an edge: it has {listed(words)} among "
                "whole numbers. If it is a remark, remove it; if it is an edge, name the columns "
                "with --source and --target"
            )
    # A word that begins several rows is somebody's name.
    begun = np.bincount(edges.sources, minlength=len(labels))
    if words_at := [node for node in odd if not is_number(labels[node]) and begun[node] < 2]:
        words, line = [labels[node] for node in words_at], edges.first_line(words_at[0])
        doubt = f"most labels are numbers, but not {listed(words, 3)} (from line {line})"
        if thresholds.IDS_PER_REMARK * len(odd) <= whole.sum():  # Many words are names.
            notes.append(_ask_if_people(doubt, "remove their rows, or name them with --missing"))
