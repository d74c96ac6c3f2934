"""Writing every table of a study as CSV and as LaTeX."""

from pathlib import Path

from imcb.study.report import sweeps
from imcb.study.report.ranking.standings import Standings
from imcb.study.report.ranking.tables import comparison_tables
from imcb.study.report.results import Results
from imcb.study.report.tables import further
from imcb.study.report.tables.contents import paper_tables
from imcb.study.report.tables.latex import to_latex
from imcb.support.files import PathLike, write_text
from imcb.support.safe_csv import write_rows


def write_tables(folder: PathLike, into: PathLike | None = None) -> None:
    """Fill a directory, by default `tables` among the results, with a study's tables."""
    results, target = Results(folder), Path(into or Path(folder, "tables"))
    tables = [table for table in paper_tables(results) if table.blocks or results.has_paper_data]
    tables += [further.swept(results, key) for key in sweeps.keys(results)]
    tables += further.price(results) + further.contrasts(results)
    if results.has_paper_data:
        tables += further.shortfall(results) + further.optimum_shares(results)
    if results.goes_beyond_paper:
        tables += comparison_tables(Standings(results)).values()
    target.mkdir(parents=True, exist_ok=True)
    for table in tables:
        write_rows(target / f"{table.name}.csv", *table.csv())
        write_text(target / f"{table.name}.tex", to_latex(table))
