"""The report's tables.

- `paper`: Tables 2 to 5, with our numbers beside the paper's
- `further`: the tables about the replication that the paper does not have
- `comparison`: the tables that compare algorithms
- `blocks`: the layout that the page and LaTeX share
- `latex`: a table as LaTeX
"""

from functools import lru_cache

from imcb.study.report.analysis import sweeps
from imcb.study.report.loading import Study
from imcb.study.report.tables import further
from imcb.study.report.tables.blocks import Table
from imcb.study.report.tables.comparison import comparison_tables
from imcb.study.report.tables.paper import paper_tables


@lru_cache(maxsize=1)  # The files and the page ask for the same study in turn.
def all_tables(study: Study) -> dict[str, Table]:
    """Return by name every table for which a study has something to show."""
    tables = [further.swept(study, key) for key in sweeps.keys(study)]
    tables += [further.price(study), further.contrasts(study)]
    if study.has_paper_data:
        tables += [further.shortfall(study), further.optimum_shares(study)]
    if study.goes_beyond_paper:
        tables += comparison_tables(study.standings)
    numbered = [table for table in paper_tables(study) if table.blocks or study.has_paper_data]
    return {table.name: table for table in numbered + [t for t in tables if t.parts]}
