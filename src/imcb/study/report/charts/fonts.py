"""A small copy of matplotlib's font, with which a panel's PDF takes a fifth of the time.

matplotlib cuts the font down for every PDF that it writes, and with the 6,000 glyphs of DejaVu Sans
that takes longer than the drawing. So the usual characters are cut out once. Any others still come
from the whole font. Type 3 fonts would need no cutting, but publishers refuse them.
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
_USUAL = string.printable + "βγΔελθ−–→…"


@cache
def font_families() -> tuple[str, str]:
    """Return the value for matplotlib's `font.family`: the small font, and then the whole one."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    options = subset.Options(layout_features=[], name_IDs=[1, 2, 4, 6], hinting=False)
    options.drop_tables += ["FFTM"]  # a time stamp, of which fontTools would warn
    with subset.load_font(str(findfont(FontProperties(family=f"{_WHOLE} Sans"))), options) as font:
        cutter = subset.Subsetter(options)
        cutter.populate(text=_USUAL)
        cutter.subset(font)
        for name in font["name"].names:
            name.string = name.toUnicode().replace(_WHOLE, _SMALL)
        font.save(folder / "small.ttf")
    fontManager.addfont(folder / "small.ttf")
    return f"{_SMALL} Sans", f"{_WHOLE} Sans"
