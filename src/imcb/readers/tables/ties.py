"""From the pairs of cells that a layout lists to nodes and ties, in the same way for all.

The cells become labels. Labels that stand for nobody go, ids are told apart by their site, and the
pairs that lack an end or fail a condition are dropped, while their nodes stay.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from imcb.errors import InputError
from imcb.readers.cells.interning import Coded, by_first_appearance, clean, clean_all, numbered
from imcb.readers.cells.labels import (
    ask_about_lookalikes,
    canonical,
    meaning,
    number_labels,
    whole_number,
)
from imcb.readers.cells.missing import is_missing_word, missing_cells
from imcb.readers.edges import EdgeList, check_labels
from imcb.readers.files.sheets import Labelled
from imcb.readers.tables import row_checks
from imcb.readers.tables.plan import Plan
from imcb.readers.tables.profile import Profile
from imcb.support.messages import counted, listed, shown


@dataclass(frozen=True)
class Ties:
    """Edges with their lines, and for each edge the cells that its row has in other columns."""

    edges: EdgeList
    columns: dict[int, Coded] = field(default_factory=dict)
    weights: Sequence[np.ndarray] = ()
    signs: dict[int, np.ndarray] = field(default_factory=dict)  # of amounts that are not read

    @classmethod
    def of(cls, rows: Iterable[tuple[int, str, Sequence[str]]]) -> "Ties":
        """List the pairs of rows that each give a line, a node's cell and those that it names."""
        pairs = [(line, node, other) for line, node, named in rows for other in named or [""]]
        labels, ends = numbered(end for pair in pairs for end in pair[1:])
        lines = np.array([pair[0] for pair in pairs], dtype=np.int32)
        return cls(EdgeList(labels, ends[0::2], ends[1::2], lines=lines))

    def values(self, at: int) -> list[str]:
        """Return what these ties have in a column, each value once."""
        raw, codes = self.columns[at]
        return clean_all([raw[code] for code in np.flatnonzero(np.bincount(codes))])

    def only(self, kept: np.ndarray) -> "Ties":
        if kept.all():
            return self
        columns = {at: column.take(kept) for at, column in self.columns.items()}
        weights = [values[kept] for values in self.weights]
        signs = {at: values[kept] for at, values in self.signs.items()}
        return Ties(self.edges.only(kept), columns, weights, signs)


def resolve(profile: Profile, plan: Plan, ties: Ties, notes: list[str]) -> Ties:
    """Return the ties among nodes. On arrival, the labels are the cells as the file has them."""
    edges, raw = ties.edges, list(ties.edges.labels)
    nobody = _missing_words(raw, plan)
    labels, numbers = number_labels(raw, notes)
    is_merged = len(labels) < len(raw)
    edges = edges.renumbered(labels, numbers) if is_merged else replace(edges, labels=labels)
    books = (profile.table.sheet.labels.get(name, {}) for name in plan.people(profile))
    codebook = {cell: label for book in books for cell, label in book.items()}
    nobody |= _given_codes(profile, labels, codebook, notes)
    edges = _with_whole_numbers(edges, nobody, plan, notes)
    nobody |= row_checks.find_codes(profile, plan, edges, nobody)
    if codebook and "" not in (profile.request.missing or ()):
        row_checks.check_labelled(edges, codebook, nobody)
    row_checks.check_people(edges, nobody)
    meets = _meets_conditions(profile, plan, ties, notes)
    if not (nobody or plan.sites or plan.layout != "edges") and all(map(str.strip, edges.labels)):
        ties = replace(ties, edges=edges)
        return ties if meets is None else ties.only(meets)

    is_nobody = np.array([label in nobody or not label.strip() for label in edges.labels])
    if is_nobody.all():
        raise InputError("no edges")
    row_checks.check_blanks(profile, plan, edges, is_nobody)
    # From here on, -1 is nobody.
    present = [label for label, gone in zip(edges.labels, is_nobody, strict=True) if not gone]
    numbers = np.where(is_nobody, -1, np.cumsum(~is_nobody) - 1).astype(np.int32)
    edges = edges.renumbered(present, numbers)
    is_tie = (edges.sources >= 0) & (edges.targets >= 0)
    if nobody or (plan.layout == "edges" and not is_tie.all()):
        _note_nobody(edges, is_tie, sorted(nobody), plan, notes)
    for at in reversed(plan.sites):
        edges = _within(profile, edges, ties.columns[at], at, notes)
    if plan.layout != "edges":
        edges = _with_attributes(profile, edges, ties.columns, meets, notes)
    return replace(ties, edges=edges).only(is_tie if meets is None else is_tie & meets)


def _missing_words(raw: list[str], plan: Plan) -> set[str]:
    """Return the words such as NA that surely stand for nobody."""
    words = {clean(raw[code]) for code in missing_cells(raw)}
    if not words:
        return words
    # Beside a label such as 007, which no program wrote as a number, NA is a label too.
    is_mixed = len({len(cell) for cell in raw if cell.isdigit()}) > 1
    if is_mixed and plan.layout == "edges" and any(re.fullmatch(r"0\d+", cell) for cell in raw):
        return set()
    if both := (words - {"."}).intersection(clean(cell) for cell in raw if '"' in cell):
        raise InputError(f"{shown(min(both))} {row_checks.NODE_AND_NOBODY}")
    return words


def _given_codes(
    profile: Profile, labels: list[str], codebook: dict[str, Labelled], notes: list[str]
) -> set[str]:
    """Return the labels that --missing names, by the stored value or by the value label."""
    codes = {meaning(code): code for code in profile.request.missing or () if code}
    spellings = [(label, label) for label in (labels if codes else ())]
    spellings += [(cell, text) for cell, x in codebook.items() for text in (x, x.stored)]
    found = {(cell, meaning(text)) for cell, text in spellings if meaning(text) in codes}
    if unused := [code for value, code in codes.items() if all(value != v for _, v in found)]:
        notes.append(f"--missing had no effect for {listed(unused)}, which nobody names")
    return {cell for cell, _ in found}


def _with_whole_numbers(
    edges: EdgeList, nobody: set[str], plan: Plan, notes: list[str]
) -> EdgeList:
    """R writes 100000 as 1e+05, and pandas a column with a gap as 1.0, 2.0…"""
    labels, joined = edges.labels, "".join(edges.labels)
    if not ("+" in joined or ("." in joined and ".0" in joined)):  # One character is found fastest.
        return edges
    odd = {x: whole_number(x) for x in labels if x and not x.isdigit() and x not in nobody}
    if plan.layout == "edges":
        if not all(whole.lstrip("-").isdigit() for whole in odd.values()):
            return edges
        # In an edge list, 7 and 7.0 are two labels unless a whole column is written with points.
        has_point = np.array([label.endswith(".0") for label in labels])
        is_id = np.array([bool(label) and label not in nobody for label in labels])
        ends = [has_point[end[is_id[end]]] for end in (edges.sources, edges.targets)]
        if {(end.all(), end.any()) for end in ends} != {(True, True), (False, False)}:
            odd = {label: whole for label, whole in odd.items() if "e" in label.lower()}
    if not (odd := {label: whole for label, whole in odd.items() if label != whole}):
        return edges
    label, whole = next(iter(odd.items()))
    notes.append(f"{shown(label)} and {shown(whole)} look alike as numbers, so they are one node")
    return edges.renumbered(*numbered(odd.get(label, label) for label in labels))


def _meets_conditions(
    profile: Profile, plan: Plan, ties: Ties, notes: list[str]
) -> np.ndarray | None:
    if not plan.filters:
        return None
    lines = ties.edges.lines
    meets = np.ones(len(lines), dtype=bool)
    for at, condition in plan.filters:
        raw, codes = ties.columns[at]
        place = partial(_first_line, lines, codes)
        holds = condition.holds(profile.texts(at, raw), "--where", place)
        meets &= np.array(holds)[codes]
    wanted = " and ".join(shown(str(condition)) for _, condition in plan.filters)
    if not meets.any():
        raise InputError(f"--where: no row meets {wanted}")
    left_out = counted(len(np.unique(lines[~meets])), "row")
    notes.append(f"only rows with {wanted} are ties, which leaves out {left_out}")
    return meets


def _first_line(lines: np.ndarray, codes: np.ndarray, code: int) -> str:
    return f"line {lines[np.argmax(codes == code)]}"


def _note_nobody(
    edges: EdgeList, is_tie: np.ndarray, words: list[str], plan: Plan, notes: list[str]
) -> None:
    note = f"read {listed(words) or 'an empty cell'} as nobody"
    if plan.layout == "edges":
        rows, line = counted(int((~is_tie).sum()), "row"), edges.lines[np.argmin(is_tie)]
        note += f", so {rows} from line {line} gave no edge"
    notes.append(note)


def _within(
    profile: Profile, edges: EdgeList, column: Coded, at: int, notes: list[str]
) -> EdgeList:
    """Make a node of each id in each site, called `SITE/ID`, with the site as an attribute."""
    ends = np.column_stack([edges.sources, edges.targets])
    names, sites = numbered(whole_number(canonical(text)) for text in profile.texts(at, column.raw))
    ask_about_lookalikes(names, notes)
    sites, is_blank = sites[column.codes].astype(np.int64), np.array([not name for name in names])
    if len(blank := np.flatnonzero(is_blank[sites] & (ends.max(axis=1) >= 0))):
        raise InputError(
            f"line {edges.lines[blank[0]]}: column {profile.columns[at]} is empty, "
            "but --within needs it in every row"
        )
    in_sites = sites[:, None] * len(edges.labels) + ends
    keys, codes = np.unique(in_sites[ends >= 0], return_inverse=True)
    ends[ends >= 0], order = by_first_appearance(codes, len(keys))
    site_of, id_of = (part.tolist() for part in np.divmod(keys[order], len(edges.labels)))
    own_sites = [names[site] for site in site_of]
    labels = [f"{site}/{edges.labels[node]}" for site, node in zip(own_sites, id_of, strict=True)]
    check_labels(labels)
    attributes = {profile.names[at] or str(at + 1): own_sites}
    for name, cells in edges.attributes.items():
        attributes[name] = [cells[node] for node in id_of]
    sources, targets = ends.T.copy()
    return replace(edges, labels=labels, sources=sources, targets=targets, attributes=attributes)


def _with_attributes(
    profile: Profile,
    edges: EdgeList,
    columns: dict[int, Coded],
    meets: np.ndarray | None,
    notes: list[str],
) -> EdgeList:
    """Give each person the other cells of their row, preferring a row that meets the conditions."""
    pair_of = np.full(len(edges.labels), -1)
    for usable in (True, True if meets is None else meets):
        pairs = np.flatnonzero((edges.sources >= 0) & usable)
        pair_of[edges.sources[pairs]] = pairs
    rowless = np.flatnonzero(pair_of < 0).tolist()
    if rowless:
        namings = np.bincount(edges.targets[edges.targets >= 0], minlength=len(edges.labels))
        labels = [edges.labels[node] for node in sorted(rowless, key=lambda node: -namings[node])]
        notes.append(f"{counted(len(rowless), 'node')} named without a row: {listed(labels)}")
    if rowless and edges.is_survey:
        edges = replace(edges, plan={"response_rate": 1 - len(rowless) / len(pair_of)})
    attributes = {}
    for at, (raw, codes) in columns.items():
        texts = profile.texts(at, raw)
        if missing_cells(raw):
            texts = ["" if is_missing_word(text) else text for text in texts]
        cells = np.array([*texts, ""], dtype=object)[np.where(pair_of < 0, -1, codes[pair_of])]
        if profile.names[at] and profile.names[at] not in edges.attributes and any(cells):
            attributes[profile.names[at]] = cells.tolist()
    rows = dict.fromkeys(attributes, rowless) if rowless else {}
    return replace(edges, attributes={**edges.attributes, **attributes}, rowless=rows)
