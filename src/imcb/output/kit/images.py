"""matplotlib in our style, as files and as images within a page. Equal figures give equal bytes."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from imcb.output.kit.colours import INK, MUTED

_SANS = b"font-family: system-ui, 'Segoe UI', Helvetica, Arial, 'DejaVu Sans', sans-serif"
_STYLE = {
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
    "svg.hashsalt": "imcb",
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
    "png": {},
}


@contextmanager
def styled(**more: object) -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE, more]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def encode(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    dpi = min(180, 30_000 / figure.get_figheight())  # many datasets make a very tall image
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=_UNDATED[kind])
    return buffer.getvalue()


def inline_image(draw: Callable[[Figure], object], width: float, height: float) -> str:
    """The `src` of an <img>. Its text stays text, so the browser finds glyphs for any script."""
    with styled(**{"svg.fonttype": "none"}):
        draw(figure := Figure(figsize=(width, height)))
        svg = encode(figure, "svg")
    svg = svg.replace(b"<defs>", b"<defs><style>text{" + _SANS + b" !important}</style>", 1)
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
