"""matplotlib in our style, as files and as images within a page. Equal figures give equal bytes."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from imcb.output.kit.colours import INK, MUTED
from imcb.output.kit.embedding import data_url

_SANS = b"font-family: system-ui, 'Segoe UI', Helvetica, Arial, 'DejaVu Sans', sans-serif"
STYLE = {
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8.5,
    "ytick.labelsize": 8.5,
    "xtick.major.width": 0.6,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.title_fontsize": 8.5,
    "legend.labelspacing": 0.3,
    "legend.handletextpad": 0.3,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "imcb",
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
}
# A third of an SVG file: indentation, the ids of groups, and what lies within a tag of the digits
# from the third decimal on and of the names of our own fonts, for which the reader's stand in.
_NEEDLESS = re.compile(
    rb"(?<=>\n) +|(?<=<g) id=\"\w+\"|"
    rb"(?:(?<=\.\d\d)\d+|font-family: '(?:Figure|DejaVu) Sans'[^;<>]*; )(?=[^<>]*>)"
)


@contextmanager
def without_glyph_warnings() -> Iterator[None]:
    """A name may be in a script that the font lacks. An SVG file shows it all the same."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def encode(figure: Figure, kind: str, box: Bbox | None = None) -> bytes:
    """Return a figure as a file, or the part of it that is within a `box` in inches."""
    buffer = io.BytesIO()
    dpi = min(200, 30_000 / figure.get_figheight())  # a figure can be very tall
    figure.savefig(buffer, format=kind, metadata=_UNDATED.get(kind), bbox_inches=box, dpi=dpi)
    if kind != "svg":
        return buffer.getvalue()
    fonts = b"<defs><style>text{" + _SANS + b"}</style>"
    return _NEEDLESS.sub(b"", buffer.getvalue()).replace(b"<defs>", fonts, 1)


def inline_image(draw: Callable[[Figure], object], width: float, height: float) -> str:
    """The `src` of an <img>, in our style whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", STYLE]), without_glyph_warnings():
        draw(figure := Figure(figsize=(width, height)))
        return data_url(encode(figure, "svg"), "svg")
