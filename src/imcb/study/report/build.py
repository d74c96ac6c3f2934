"""Making a study's verdicts, tables, figures and page from its summary files."""

from pathlib import Path

from imcb.study.locations import NOTEBOOK
from imcb.study.report.claims.catalogue import write_claims
from imcb.study.report.figures.files import write_figures
from imcb.study.report.page.notebook import render_report
from imcb.study.report.ranking.files import write_ranking
from imcb.study.report.tables.files import write_tables
from imcb.support.files import PathLike


def write_report(
    folder: PathLike, notebook: PathLike | None, page: PathLike, threads: int = 1
) -> None:
    """Add tables/, figures/ and the three CSV files of findings to `folder`, and write the page."""
    write_claims(folder)
    write_tables(folder)
    write_ranking(folder, Path(folder, "ranking.csv"), Path(folder, "comparisons.csv"))
    write_figures(folder, threads=threads)
    render_report(notebook or NOTEBOOK, folder, page)
