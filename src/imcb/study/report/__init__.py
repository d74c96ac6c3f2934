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

# What the report may write among a study's results, besides its three CSV files of findings.
OUTPUT_PATTERNS = ("figures/panels/*", "figures/figure[2-5].*", "tables/table[2-5].*")
