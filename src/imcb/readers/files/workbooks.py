"""Read one sheet of an xlsx workbook as CSV text, so that it is judged as any table is."""

import datetime
import io
import re
import warnings
from typing import Any

from imcb.errors import InputError
from imcb.readers.files.archives import Chooser, Document
from imcb.support.messages import shown
from imcb.support.progress import progress

_MOST_ROWS = 2**20  # Excel's own limit


def read_workbook(document: Document, chooser: Chooser) -> bytes:
    # openpyxl parses through defusedxml, which is among our dependencies.
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(io.BytesIO(document.data), read_only=True, data_only=True)
            lines = _lines(_choose_sheet(workbook, document.origin, chooser), document.origin)
            return "\n".join(lines).encode()
    except InputError:
        raise
    except Exception:  # a damaged workbook can raise nearly anything
        raise InputError(f"{document.origin}: the workbook is incomplete or damaged") from None


def _choose_sheet(workbook: Any, origin: str, chooser: Chooser) -> Any:
    sheets = {sheet.title: sheet for sheet in workbook.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs state them wrongly
    if name := chooser.named(list(sheets)):
        return sheets[name]
    chooser.check_used(origin, list(sheets))
    names = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    filled = {name: _filled_cells(sheets[name]) for name in names}
    names = [name for name in names if filled[name]] or list(sheets)[:1]
    # A cover sheet has a line or two of text.
    tables = [name for name in filled if max(filled[name], default=0) > 1 or len(filled[name]) > 3]
    name = chooser.guess(names) or (tables or names)[0]
    if len(names) > 1:
        chooser.notes.append(f"read sheet {shown(name)} of the workbook's {len(names)}")
    return sheets[name]


def _filled_cells(sheet: Any) -> list[int]:
    """How many cells are filled, in each of the first rows that have any."""
    rows = sheet.iter_rows(max_row=200, values_only=True)
    return [count for row in rows if (count := sum(cell is not None for cell in row))]


def _lines(sheet: Any, origin: str) -> list[str]:
    rows: list[list[str]] = []
    with progress("Reading", None, "rows") as advance:
        for row in sheet.iter_rows():
            if len(rows) == _MOST_ROWS:
                raise InputError(f"{origin}: more than the limit of {_MOST_ROWS:,} rows in a sheet")
            cells = [_text(cell, origin) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            rows.append(cells)
            advance(1)
    width = max(map(len, rows[:200]), default=0)
    return [",".join(cells + [""] * (width - len(cells))) if cells else "" for cells in rows]


def _text(cell: Any, origin: str) -> str:
    """The cell as the sheet shows it, quoted if need be."""
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer():
        if abs(value) >= 1e15:
            raise InputError(
                f"{origin}: cell {cell.coordinate} holds {value:g}, but a spreadsheet keeps only "
                "15 digits of a number; store long ids as text"
            )
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return f"{value:0{len(cell.number_format)}d}"
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    text = str(value).strip()
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,"\r\n]', text) else text
