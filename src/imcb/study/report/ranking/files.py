"""Writing a study's ranking and its comparisons with the reference."""

from imcb.study.report.ranking import tables
from imcb.study.report.ranking.standings import Standings
from imcb.study.report.results import Results
from imcb.support.files import PathLike
from imcb.support.safe_csv import write_rows


def write_ranking(folder: PathLike, ranking_csv: PathLike, comparisons_csv: PathLike) -> None:
    """Write both files for the study in `folder`. Neither depends on a timing."""
    standings = Standings(Results(folder))
    write_rows(ranking_csv, *tables.ranking(standings).csv())
    write_rows(comparisons_csv, *tables.comparisons(standings).csv())
