"""A study's verdicts, figures, tables and page, made from its summary files.

Users' notebooks import `charts`, `matching`, `results` and `sections`.

- `summary_files`: reads and checks those files, whichever release wrote them
- `results`: averages them over replicates
- `estimates`: means with confidence intervals
- `published`: the numbers in the paper
- `matching`: pairs a study's settings and communities with the paper's
- `optimum`: what the certificates prove about the optimum
- `gap_to_tables`: how far IMCB-Framework is from Tables 4 and 5, and why
- `sweeps`: what the sweeps show
- `worst_off`: community budgets against maximising the worst-off coverage
- `charts`: what each figure shows
- `sections`: the parts of the page, as HTML for a notebook
- `claims`: the rule and the verdict for each claim
- `figures`: draws the charts
- `ranking`: which algorithm is best, in a study that goes beyond the paper
- `tables`: Tables 2 to 5 and the others
- `page`: the page's sentences, and its rendering
"""

# What our notebooks may write among a study's results. Anything else there is the user's.
OUTPUT_PATTERNS = (
    "figures/index.json",
    "figures/panels/*",
    "figures/figure[2-5].*",
    "tables/table[2-5].*",
)
