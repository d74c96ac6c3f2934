"""A finished study, as data frames, and the numbers that the paper published.

- `files`: reads and checks the summary files, whichever release wrote them
- `study`: the datasets and algorithms, and their runs averaged over replicates
- `estimates`: means with confidence intervals
- `published`: the numbers in the paper
"""

from imcb.study.report.results.study import (
    AXES,
    BETTER,
    Curve,
    Dataset,
    Results,
    algorithm_title,
    cell_title,
    model_title,
)

__all__ = [
    "AXES",
    "BETTER",
    "Curve",
    "Dataset",
    "Results",
    "algorithm_title",
    "cell_title",
    "model_title",
]
