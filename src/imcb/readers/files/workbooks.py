"""Read one sheet of an xlsx workbook as CSV text."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable
from typing import Any

from imcb.errors import InputError
from imcb.readers.files.archives import Chooser
from imcb.readers.files.origins import refusing
from imcb.readers.files.sheets import Sheet, csv_cell
from imcb.readers.questions import Question
from imcb.support.messages import listed, shown
from imcb.support.progress import progress

_MOST_ROWS = 2**20  # Excel's own limit
_KEPT_DIGITS = 15  # of a number in a spreadsheet
_PREVIEW_ROWS = 200
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(data: bytes, chooser: Chooser, merit: Callable[[Sheet], int]) -> Sheet:
    """Read the sheet that is asked for or fittingly named, or else the first of highest `merit`."""
    # openpyxl parses through defusedxml, which is among our dependencies.
    from openpyxl import load_workbook

    with refusing("the workbook is incomplete or damaged"):
        workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in workbook.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs state them wrongly
        name = _choose_sheet(sheets, chooser, merit)
        # In the mode that reads large sheets, openpyxl tells of neither merges nor formulas.
        markup = zipfile.ZipFile(io.BytesIO(data)).read(sheets[name]._worksheet_path)
        found = _read_sheet(sheets[name], markup)
        return found._replace(undirected=_nodexl_direction(sheets))


def _choose_sheet(sheets: dict[str, Any], chooser: Chooser, merit: Callable[[Sheet], int]) -> str:
    if name := chooser.named(list(sheets)):
        return name
    chooser.check_used(list(sheets))
    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    previews = {name: _read_sheet(sheets[name], b"", _PREVIEW_ROWS) for name in visible}
    names = [name for name in visible if previews[name].text.strip()] or list(sheets)[:1]
    if len(names) == 1:
        return names[0]
    if not (name := chooser.guess(names)):
        merits = {name: merit(previews[name]) for name in names}
        name, *rivals = best = [name for name in names if merits[name] == max(merits.values())]
        if rivals and merits[name] > 0:
            doubt = f"the sheets {listed(best)} fit equally well"
            answers = [(f"to read {shown(one)}", {"member": one}) for one in best]
            chooser.notes.append(
                Question(doubt, *answers) if chooser.takes_member else Question(doubt, kind="sheet")
            )
    chooser.notes.append(f"read sheet {shown(name)} of the workbook's {len(names)}")
    return name


def _read_sheet(sheet: Any, markup: bytes, most: int | None = None) -> Sheet:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    rows: list[list[str]] = []
    faults: dict[int, str] = {}
    exact: set[int] = set()  # columns in which a long number shows that no digits were cut
    with progress("Reading", None, "rows") as advance:
        for row in sheet.iter_rows(max_row=most):
            if len(rows) == _MOST_ROWS:
                raise InputError(f"more than the limit of {_MOST_ROWS:,} rows in a sheet")
            rows.append(cells := [_text(cell) for cell in row])
            for at, (cell, text) in enumerate(zip(row, cells, strict=True)):
                if cell.data_type == "n" and len(text) > _KEPT_DIGITS and text.isdigit():
                    if isinstance(cell.value, int) and text[_KEPT_DIGITS:].strip("0"):
                        exact.add(at)
                    faults[at] = (
                        f"cell {cell.coordinate} holds {text}, but a spreadsheet keeps only "
                        f"{_KEPT_DIGITS} digits of a number; store long ids as text"
                    )
            while cells and not cells[-1]:
                cells.pop()
            advance(1)
    faults = {at: fault for at, fault in faults.items() if at not in exact}
    for place in map(bytes.decode, reversed(_FORMULA_WITHOUT_VALUE.findall(markup))):
        faults[coordinate_to_tuple(place)[1] - 1] = (
            f"cell {place} has a formula without a stored value; open the workbook in a "
            "spreadsheet program and save it again"
        )
    width = max(map(len, rows[:_PREVIEW_ROWS]), default=0)
    rows = [cells + [""] * (width - len(cells)) if cells else [] for cells in rows]
    for area in _MERGED.findall(markup):
        # A merged cell holds for all its rows. Across columns it is a title, and is not repeated.
        left, top, _, bottom = range_boundaries(area.decode())
        for cells in rows[top:bottom]:
            if left <= min(len(cells), len(rows[top - 1])):
                cells[left - 1] = rows[top - 1][left - 1]
    return Sheet("\n".join(map(",".join, rows)).encode(), faults=faults)


def _nodexl_direction(sheets: dict[str, Any]) -> bool | None:
    """Whether NodeXL's sheets of settings call the graph undirected; None if there are none."""
    for name in filter(sheets.__contains__, ("Overall Metrics", "Misc")):
        for row in map(set, sheets[name].iter_rows(max_row=_PREVIEW_ROWS, values_only=True)):
            if row & {"Graph Type", "Graph Directedness"} and row & {"Directed", "Undirected"}:
                return "Undirected" in row
    return None


def _text(cell: Any) -> str:
    """Return the cell as the sheet shows it, quoted if need be."""
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}d}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return csv_cell(str(value).strip())
