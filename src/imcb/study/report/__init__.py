"""A study's verdicts, figures, tables and page, made from its summary files.

Each of these imports only from those above it.

- `results`: a finished study as data frames, and the numbers that the paper published
- `matching`: pairs a study's settings and communities with the paper's
- `analysis`: numbers with intervals, such as leads, the ranking and the share of the optimum
- `claims`: the rule and the verdict for each of the paper's claims
- `loading`: `imcb.load_study`, which adds the ranking and the verdicts to the results
- `charts`, `tables`: helpers for plotting, and the tables as CSV and LaTeX
- `sections`: the page's sentences and parts, and running the notebooks that draw its figures
- `build`: the one function that the workflow calls
"""

_FIGURES = (
    *("figure[2-5]", "network", "worst-off", "optimum", "greedy-trap", "time", "sweep-*"),
    *("spread", "time-share", "time-by-seeds", "memory-by-seeds", "time-by-size", "parameters"),
)
_TABLES = (
    *("table[2-5]", "shortfall", "optimum-shares", "price", "worst-off-directly", "spread-by-*"),
    *("datasets", "spread", "time", "ranking", "shares", "comparisons", "differences", "costs"),
)
# What our notebooks may write among a study's results. The study checks that no file of the user's
# has one of these names before it starts, and does so without importing the report.
OUTPUT_PATTERNS = (
    *(f"figures/{name}.{kind}" for name in _FIGURES for kind in ("pdf", "svg", "png", "csv")),
    *(f"figures/panels/{name}-*.{kind}" for name in _FIGURES for kind in ("pdf", "svg")),
    *(f"tables/{name}.{kind}" for name in _TABLES for kind in ("csv", "tex")),
)
