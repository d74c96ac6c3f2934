"""Tables as LaTeX that compiles by itself, and also through \\input in another document."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate

from imcb.output.kit.wrapping import wrapped
from imcb.study.report.tables.blocks import Block, Cell, Table

_MOST_ROWS = 36  # that fit a page
_TEXT_WIDTH, _GAP = 345, 6  # in points: the text of LaTeX's `article`, and between two columns
_NARROW = " .,:-[]()fijlrt†‡§"
# A longer text is wrapped, in letters: in the first column, and in a heading.
_NAME_LETTERS, _HEADING_LETTERS = 28, 14
_OPENING = r"""% Compile this file by itself, or \input it. In your own document,
% \usepackage{booktabs} gives the rules and \usepackage[table]{xcolor} the shading.
\expandafter\ifx\csname @onlypreamble\expandafter\endcsname\csname @notprerr\endcsname
  \def\imcbfinish{}
\else
  \documentclass{article}
  \usepackage[margin=2cm]{geometry}
  \usepackage{booktabs}
  \usepackage[table]{xcolor}
  \pagestyle{empty}
  \renewcommand{\thetable}{NUMBER}
  \def\imcbfinish{\end{document}}
  \begin{document}
\fi
\begingroup
\providecommand{\toprule}{\hline}
\providecommand{\midrule}{\hline}
\providecommand{\bottomrule}{\hline}
\providecommand{\cellcolor}[2][]{}"""
# Each symbol is followed by its name in LaTeX.
_MATH = """αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota κkappa λlambda
μmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi
ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ±pm ×times ÷div ·cdot ≈approx ≤leq ≥geq ≠neq ∞infty √surd ℓell ↑uparrow
↓downarrow →rightarrow ←leftarrow †dagger ‡ddagger §mathsection"""
_SYMBOLS = {
    **{letter: f"\\{letter}" for letter in "&%#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*-"},  # else an argument of \\, or a ligature
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\`{}",
    "$": r"\char36{}",  # \$ would need a font that a small TeX installation has to make first
    **{pair[0]: f"$\\{pair[1:]}$" for pair in _MATH.split()},
    **dict(
        zip(
            "−–—“”‘\u00b5°",
            ["$-$", "--", "---", "{``}", "{''}", "{`}", r"$\mu$", r"$^\circ$"],
            strict=True,
        )
    ),
    **{letter: f"$^{digit}$" for digit, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{letter: f"$_{digit}$" for digit, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "…": r"\dots{}",
    "’": "'",
    "ß": r"\ss{}",
    "ı": r"\i{}",
    **{letter: f"\\{name}{{}}" for letter, name in zip("øØłŁ", "oOlL", strict=True)},
    **{letter: f"\\{name}{{}}" for letter, name in (("æ", "ae"), ("Æ", "AE"), ("œ", "oe"))},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    r"""Text that pdfLaTeX prints as it is. Letters that it has no font for become code points.

    >>> print(escape("R&D at 5%, Köln 東"))
    R\&D at 5\%, K\"{o}ln {[U+6771]}
    """
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def _letter(letter: str) -> str:
    if letter in _SYMBOLS:
        return _SYMBOLS[letter]
    if letter.isspace():
        return " "
    if letter.isascii() and letter.isprintable():
        return letter
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[U+{ord(letter):04X}]}}"


def _wrapped(text: str, letters: int, side: str) -> str:
    lines = wrapped(text, letters)
    if len(lines) < 2:
        return escape("".join(lines))
    stacked = r"\\".join(map(escape, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{stacked}\end{{tabular}}"


def _cell(cell: Cell) -> str:
    text = _wrapped(cell.text, _NAME_LETTERS, "l")
    shade = rf"\cellcolor[HTML]{{{cell.shade}}}" if cell.shade else ""
    return shade + (rf"\textbf{{{text}}}" if cell.flagged or cell.best else text)


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading_letters(heading: str) -> int:
    """Return where to wrap a heading, so that no word of a usual length is broken."""
    longest = max(map(len, re.split(r"[ ,\[]", heading))) + 2
    return min(max(_HEADING_LETTERS, longest), _NAME_LETTERS)


def _width(text: str, letters: int) -> float:
    """Estimate in points how wide a text is set, once it is wrapped."""

    def of_letter(letter: str) -> float:
        if "U+" in _letter(letter):
            return 40
        if letter.isupper() or letter in "mw" or not (letter.isalnum() or letter in _NARROW):
            return 6.4
        return 2.8 if letter in _NARROW else 4.3

    return max(sum(map(of_letter, line)) for line in wrapped(text, letters))


def _fitting(block: Block) -> Iterator[Block]:
    """Cut a block into some that fit the width of the text, each with the block's `keys`."""
    rows, widths = [*block.rows, *filter(None, [block.footer])], []
    for column, top in enumerate(block.headings):
        cells = (_width(text, _NAME_LETTERS) for text in {row[column].text for row in rows})
        widths.append(_GAP + max(_width(top, _heading_letters(top)), *cells))
    firsts = accumulate((span for _, span in block.groups), initial=0)
    titles = {c: _width(g[0], _HEADING_LETTERS) for c, g in zip(firsts, block.groups, strict=False)}
    keys, taken = list(range(block.keys)), list[int]()
    for column in range(block.keys, len(widths)):
        # Our number stays beside the paper's.
        pair = [column + 1] * (block.headings[column + 1 : column + 2] == ["paper"])
        needed = max(sum(widths[c] for c in (column, *pair)), titles.get(column, 0))
        if taken and sum(widths[c] for c in keys + taken) + needed > _TEXT_WIDTH:
            yield block.only(keys + taken)
            taken = []
        taken.append(column)
    yield block.only(keys + taken)


def _tabular(block: Block, rows: Sequence[Sequence[Cell]]) -> Iterator[str]:
    yield rf"\begin{{tabular}}{{@{{}}l{'r' * (len(block.headings) - 1)}@{{}}}}"
    yield r"\toprule"
    if any(title for title, _ in block.groups):
        titles = [(_wrapped(title, n * _HEADING_LETTERS, "c"), n) for title, n in block.groups]
        yield _line([rf"\multicolumn{{{n}}}{{c}}{{{title}}}" for title, n in titles])
    yield _line([_wrapped(top, _heading_letters(top), "r") for top in block.headings])
    yield r"\midrule"
    yield from (_line([_cell(cell) for cell in row]) for row in rows)
    if block.footer:
        yield r"\midrule"
        yield _line([_cell(cell) for cell in block.footer])
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _pages(rows: Sequence[Sequence[Cell]]) -> list[Sequence[Sequence[Cell]]]:
    lines = (len(wrapped(cell.text, _NAME_LETTERS)) for row in rows for cell in row)
    most = _MOST_ROWS // max(lines, default=1)
    # A blank first cell stands for the one above it, so each page starts by repeating that.
    names = [rows[0][0]]
    for first, *_ in rows[1:]:
        names.append(first if first.text else names[-1])
    return [[[names[n], *rows[n][1:]], *rows[n + 1 : n + most]] for n in range(0, len(rows), most)]


def to_latex(table: Table) -> str:
    """Make a float of each block, so that each fits a page. The notes go under the last."""
    number = table.name.removeprefix("table")
    # LaTeX itself writes "Table 4".
    caption = table.caption if number.isdigit() else f"{table.title}. {table.caption}"
    blocks = (block for whole in table.blocks if whole.rows for block in _fitting(whole))
    floats = [
        (f"{caption} {block.title}." if block.title else caption, _tabular(block, rows))
        for block in blocks
        for rows in _pages(block.rows)
    ] or [(caption, iter(()))]
    lines = [_OPENING.replace("NUMBER", number if number.isdigit() else r"\arabic{table}")]
    for place, (title, tabular) in enumerate(floats, start=1):
        lines += [r"\begin{table}[htbp]", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
        label = rf"\label{{tab:{table.name}}}" * (place == 1)
        lines += [rf"\caption{{{escape(title)}}}{label}\smallskip", *tabular]
        if place == len(floats):
            lines += [
                rf"\par\smallskip\parbox{{0.9\linewidth}}{{{escape(n)}}}" for n in table.notes
            ]
        lines.append(r"\end{table}")
    return "\n".join([*lines, r"\endgroup", r"\imcbfinish", ""])
