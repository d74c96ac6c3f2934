"""The pieces that all texts share: labelled lines, aligned tables and users' names."""

import shutil
import textwrap
from collections.abc import Sequence

from wcwidth import wcswidth

from imcb.output import phrases
from imcb.output.phrases import Fields, printable

MAX_ROWS = 50
ROWS_WHEN_CUT = 20
NAME_WIDTH = 28
_NARROWEST, _WIDEST = 50, 100


def reading_rows(result: Fields) -> list[tuple[str, str]]:
    """Say what was read, so that a misreading shows before any result."""
    if not (read := result.get("read")):
        return []
    summary = phrases.what_was_read(read, result["nodes"], result["arcs"])
    return [("Read", summary), *first_edges_row(read, ""), *caution_rows(read)]


def caution_rows(read: Fields) -> list[tuple[str, str]]:
    """Repeat a survey's response rate, since the missing ties bear on every figure."""
    return [("", f"Caution: {printable(caution)}") for caution in read.get("cautions", ())]


def first_edges_row(read: Fields, title: str) -> list[tuple[str, str]]:
    """Return a row for `labelled_lines` with the first edges that were read, if there are any."""
    mark = " <-> " if read["direction"] == "undirected" else " -> "
    edges = [
        mark.join(list_item(short_name(label)) for label in edge) for edge in read["first_edges"]
    ]
    return [(title, ", ".join(edges))] if edges else []


def line_width() -> int:
    return min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST)


def labelled_lines(rows: Sequence[tuple[str, str]], width: int) -> list[str]:
    """Wrap each text beside its label."""
    margin = max((len(name) for name, _ in rows), default=0) + 2
    return [
        textwrap.fill(
            text,
            width,
            initial_indent=name.ljust(margin),
            subsequent_indent=" " * margin,
            break_on_hyphens=False,
        )
        for name, text in rows
    ]


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Line the cells up on the screen: the first column to the left, the others to the right."""
    widths = [max(map(wcswidth, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([name + " " * (widths[0] - wcswidth(name)), *map(str.rjust, rest, widths[1:])])
        for name, *rest in rows
    ]


def rows_shown(communities: int) -> int:
    """Return how many communities a table lists one by one."""
    return communities if communities <= MAX_ROWS else ROWS_WHEN_CUT


def short_name(name: str) -> str:
    text = printable(name)
    if wcswidth(text) <= NAME_WIDTH:
        return text
    # Long names tend to differ at one end or the other, so the middle goes.
    head = tail = (NAME_WIDTH - 3) // 2
    while wcswidth(short := f"{text[:head]}...{text[-tail:]}") > NAME_WIDTH:
        head, tail = head - 1, tail - 1
    return short


def list_item(label: str) -> str:
    """Quote a label if it would be misread in a list with commas."""
    text = printable(label)
    plain = text and text == text.strip() and "," not in text and '"' not in text
    return text if plain else '"' + text.replace('"', '""') + '"'
