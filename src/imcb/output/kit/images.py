"""matplotlib in our style, as files and as images within a page. Equal figures give equal bytes."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from imcb.output.kit.colours import INK, MUTED
from imcb.output.kit.embedding import data_url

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
    "svg.fonttype": "none",
    "svg.hashsalt": "imcb",
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Type": None, "Format": None},
    "pdf": {"CreationDate": None},
}
# A third of an SVG file: indentation, the ids of groups, and what lies within a tag of the digits
# from the third decimal on and of fonts' names.
_NEEDLESS = re.compile(
    rb"(?<=>\n) +|(?<=<g) id=\"\w+\"|(?:(?<=\.\d\d)\d+|font-family: [^;<>]*; )(?=[^<>]*>)"
)


@contextmanager
def styled(**more: object) -> Iterator[None]:
    """Our style, whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _STYLE, more]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def encode(figure: Figure, kind: str) -> bytes:
    """Return a figure as a file. An SVG file's text stays text, so any script finds its glyphs."""
    buffer = io.BytesIO()
    if kind == "png":  # with a palette, which takes a third of the room
        figure.set_dpi(min(200, 30_000 / figure.get_figheight()))  # a figure can be very tall
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        image = Image.frombytes("RGBA", size, pixels).convert("RGB")
        image = image.quantize(method=Image.Quantize.FASTOCTREE)
        # A palette's colours are averages, which leaves the background just short of white.
        image.putpalette([255 if level > 252 else level for level in image.getpalette() or ()])
        image.save(buffer, kind, dpi=[figure.dpi] * 2)
        return buffer.getvalue()
    figure.savefig(buffer, format=kind, metadata=_UNDATED[kind])
    if kind == "pdf":
        return buffer.getvalue()
    fonts = b"<defs><style>text{" + _SANS + b" !important}</style>"
    return _NEEDLESS.sub(b"", buffer.getvalue()).replace(b"<defs>", fonts, 1)


def inline_image(draw: Callable[[Figure], object], width: float, height: float) -> str:
    """The `src` of an <img>."""
    with styled():
        draw(figure := Figure(figsize=(width, height)))
        return data_url(encode(figure, "svg"), "svg")
