"""The table of measurements, in full and cut down to its headline rows for the manual."""

import datetime
import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from imcb.support.files import write_text
from imcb.support.threads import available_cores

_START, _END = "<!-- make bench writes from here -->", "<!-- make bench writes up to here -->"


class Row(NamedTuple):
    work: str
    graph: str
    two_threads: str
    one_thread: str = ""
    peer: str = ""
    ratio: str = ""
    headline: bool = False  # whether the manual shows the row too

    @property
    def cells(self) -> tuple[str, ...]:
        return self[:-1]


def figure(value: float) -> str:
    """Three significant digits.

    >>> figure(1234567), figure(0.012345)
    ('1,230,000', '0.0123')
    """
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def line(cells: tuple[str, ...]) -> str:
    return f"| {' | '.join(cells)} |"


def in_full(rows: list[Row]) -> str:
    header = ("Work", "Graph", "imcb, 2 threads", "1 thread", "Peer", "imcb's lead")
    return _markdown(header, [row.cells for row in rows])


def headlines(rows: list[Row]) -> str:
    shown = [(r.work, r.graph, r.two_threads, r.peer, r.ratio) for r in rows if r.headline]
    return _markdown(("Work", "Network", "imcb", "Peer", "imcb's lead"), shown)


def _markdown(header: tuple[str, ...], body: Sequence[tuple[str, ...]]) -> str:
    return "\n".join(map(line, [header, ("---",) * len(header), *body]))


def machine(stolen: float) -> str:
    """`stolen` is the share of processor time that a virtual machine's host withheld."""
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"Measured on {datetime.date.today()} with {available_cores()} cores of "
        f"{named[1] if named else platform.machine()}, Python {platform.python_version()} "
        f"and numba {version('numba')}. The host withheld {stolen:.0%} of the time asked of it."
    )


def write_into(page: Path, table: str) -> None:
    before, _, rest = page.read_text(encoding="utf-8").partition(_START)
    _, marker, after = rest.partition(_END)
    if not marker:
        raise ValueError(f"{page} has no place marked for the table")
    write_text(page, f"{before}{_START}\n\n{table}\n\n{_END}{after}")
