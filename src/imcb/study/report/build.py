"""Making a study's verdicts, tables, figures and page from its summary files."""

from pathlib import Path

from imcb.study.report.loading import Study
from imcb.study.report.sections.notebooks import render_page
from imcb.study.report.tables import all_tables
from imcb.study.report.tables.blocks import records_of
from imcb.study.report.tables.latex import to_latex
from imcb.support.files import PathLike, write_text
from imcb.support.safe_csv import write_rows


def write_report(
    folder: PathLike, notebook: PathLike | None, page: PathLike, threads: int = 1
) -> None:
    """Add tables/, figures/ and the three CSV files of findings to `folder`, and write the page.

    `folder` must be a scratch copy of a study's summary files, since nothing in it is spared.
    """
    study = Study(folder)
    write_findings(study)
    write_text(page, render_page(study, notebook, threads))


def write_findings(study: Study) -> None:
    """Write all that needs no notebook."""
    for name in ("claims", "ranking", "comparisons"):
        write_rows(study.folder / f"{name}.csv", *records_of(getattr(study, name)))
    for table in all_tables(study).values():
        stem = Path(study.folder, "tables", table.name)
        write_rows(f"{stem}.csv", *table.csv())
        write_text(f"{stem}.tex", to_latex(table))
