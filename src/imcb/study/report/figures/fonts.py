"""A small copy of matplotlib's font, which halves the time that a figure takes as a PDF.

matplotlib cuts the font down for every PDF that it writes, and with the 6,000 glyphs of DejaVu Sans
that takes longer than the drawing. So the usual characters are cut out once. Any others still come
from the whole font.
"""

import atexit
import shutil
import string
import tempfile
from functools import cache
from pathlib import Path

from fontTools import subset
from matplotlib.font_manager import FontProperties, findfont, fontManager

_WHOLE, _SMALL = "DejaVu", "Figure"  # the first word of each font's name
_USUAL = string.printable + "βγΔελ−–→…"


@cache
def font_families() -> tuple[str, str]:
    """Return the value for matplotlib's `font.family`: the small font, and then the whole one."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    options = subset.Options(layout_features=["kern", "liga"], name_IDs=["*"])
    options.drop_tables += ["FFTM"]  # a time stamp, of which fontTools would warn
    for weight in ("normal", "bold"):
        whole = findfont(FontProperties(family=f"{_WHOLE} Sans", weight=weight))
        with subset.load_font(str(whole), options) as font:
            cutter = subset.Subsetter(options)
            cutter.populate(text=_USUAL)
            cutter.subset(font)
            for name in font["name"].names:
                if name.toUnicode().startswith(_WHOLE) and "\n" not in name.toUnicode():
                    name.string = name.toUnicode().replace(_WHOLE, _SMALL)
            font.save(folder / f"{weight}.ttf")
        fontManager.addfont(folder / f"{weight}.ttf")
    return f"{_SMALL} Sans", f"{_WHOLE} Sans"
