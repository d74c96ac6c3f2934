import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from made_up_study import HOSTILE, own_data, paper_data, write_comparison, write_study

from imcb import load_study
from imcb.errors import InputError
from imcb.study.report.build import write_findings
from imcb.study.report.results import published
from imcb.study.report.tables.latex import escape

NAMES = [HOSTILE, "=1+1", "NA", "007", "[x]", "*", "\\input{missing}", "a\nb", 'Łódź--"ß"`!']
SYMBOLS = "± × α Ω µ “ ” ‘ — ≤ ² ₁ § °"


def write_tables(folder):
    write_findings(load_study(folder))


def table(folder, number):
    return pd.read_csv(folder / "tables" / f"table{number}.csv", dtype={"community": str})


def test_the_published_tables_agree_with_each_other():
    for dataset, nodes in ((1, 379), (2, 889)):
        sizes = published.community_sizes(dataset)
        assert sum(sizes) == nodes
        budgets = {b: sum(max(1, round(b * s)) for s in sizes) for b in published.BETAS[dataset]}
        assert published.table3(dataset) == budgets


def test_equal_sized_communities_find_their_published_rows(tmp_path):
    def swap(run):  # rows 11 and 12 both have 9 nodes, and rows 15 and 16 have 6
        run["coverage"] = run["coverage"][[*range(10), 11, 10, 12, 13, 15, 14, 16, 17, 18]]

    write_tables(write_study(tmp_path, [paper_data(1)], change=swap))
    rows = table(tmp_path, 4)
    assert len(rows) == 19 * 5 * 2
    assert np.allclose(rows.coverage, rows.paper_coverage)
    assert table(tmp_path, 5).empty
    assert table(tmp_path, 3).paper_budget.tolist() == [23, 35, 47, 61, 76]


def test_chance_under_a_total_budget_does_not_decide_the_pairing(tmp_path):
    def swap(run):  # the paper's total-budget run happened to seed row 16 and not row 15
        if run["algorithm"] == "greedy-total":
            run["coverage"] = run["coverage"][[*range(14), 15, 14, 16, 17, 18]]

    write_tables(write_study(tmp_path, [paper_data(1)], change=swap))
    rows = table(tmp_path, 4).query("algorithm == 'imcb'")
    assert len(rows) == 19 * 5 and np.allclose(rows.coverage, rows.paper_coverage)


def test_communities_of_unequal_size_never_trade_rows(tmp_path):
    def swap(run):
        run["coverage"] = run["coverage"][[-1, *range(1, 11), 0]]

    write_tables(write_study(tmp_path, [paper_data(2, betas=(0.02,))], change=swap))
    largest = table(tmp_path, 5).iloc[0]
    assert (largest["size"], largest.coverage, largest.paper_coverage) == (297, 1, 0.194)


def test_other_communities_get_no_published_numbers(tmp_path):
    write_tables(write_study(tmp_path, [paper_data(1, sizes=[300, 79])]))
    assert table(tmp_path, 4).paper_coverage.isna().all()


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    write_tables(write_study(tmp_path, [own_data(sizes=[5] * len(NAMES), names=NAMES)]))
    rows = pd.read_csv(tmp_path / "tables" / "table4.csv", dtype=str, keep_default_na=False)
    assert rows.community.unique().tolist() == [n.replace("=1", "'=1") for n in NAMES]


def test_a_missing_result_file_is_named(tmp_path):
    (write_study(tmp_path, [own_data()]) / "budgets.csv").unlink()
    with pytest.raises(InputError, match=r"budgets\.csv: no such file"):
        write_tables(tmp_path)


def compile_latex(folder, name):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex on PATH")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", name]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


@pytest.fixture(scope="module")
def awkward_tables(tmp_path_factory):
    names = [*NAMES, SYMBOLS, *map(str, range(100, 200))]
    betas = tuple(n / 10 for n in range(1, 8))
    datasets = [paper_data(1), own_data("a_b", sizes=[3] * len(names), names=names, betas=betas)]
    folder = write_study(tmp_path_factory.mktemp("latex"), datasets, ["ic"], replicates=1)
    write_tables(folder)
    return folder / "tables"


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_each_table_compiles_by_itself_and_fits_the_page(number, awkward_tables):
    log = compile_latex(awkward_tables, f"table{number}.tex")
    assert "Overfull" not in log and "too large" not in log


@pytest.mark.parametrize("packages", ["", r"\usepackage{booktabs}\usepackage[table]{xcolor}"])
def test_the_tables_compile_inside_a_document(packages, awkward_tables):
    inputs = "".join(rf"\input{{table{number}}}" for number in (2, 3, 4, 5))
    (awkward_tables / "mine.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}{inputs}\typeout{{THE END}}"
        r"\end{document}"
    )
    log = compile_latex(awkward_tables, "mine.tex")
    assert "THE END" in log and "Overfull" not in log
    assert re.findall(r"newlabel{(.*?)}", (awkward_tables / "mine.aux").read_text()) == [
        f"tab:table{number}" for number in (2, 3, 4, 5)
    ]


def test_common_symbols_are_printed_as_themselves():
    assert "U+" not in escape(SYMBOLS)


def test_without_the_papers_numbers_no_column_is_headed_ours(tmp_path):
    write_tables(write_study(tmp_path, [own_data()], ["ic"], ["imcb"]))
    assert "dataset & nodes & edges" in (tmp_path / "tables/table2.tex").read_text()
    assert not any("ours" in path.read_text() for path in tmp_path.glob("tables/table?.tex"))


def test_a_comparisons_tables_compile_with_the_best_marked(tmp_path):
    def fail(run):
        run["status"] = run["algorithm"] == HOSTILE and run["total"] == 10 and "error"

    long = {f"a_long_name[first={n},second=0.12345,third=something]": 0.5 for n in range(10)}
    strengths = {"degree": 0.4, "ours": 0.9, HOSTILE: 0.1} | long
    datasets = [f"network{n}[weights=trivalency,direction=undirected]" for n in range(6)]
    write_tables(write_comparison(tmp_path, strengths, datasets, replicates=2, change=fail))
    names = [
        "ranking",
        "shares",
        "comparisons",
        "differences",
        "costs",
        "datasets",
        "spread",
        "time",
    ]
    inputs = "".join(rf"\input{{{name}}}\clearpage" for name in names)
    (tmp_path / "tables/mine.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{inputs}\end{{document}}"
    )
    log = compile_latex(tmp_path / "tables", "mine.tex")
    assert "Overfull" not in log and "too large" not in log
    bold = [line for line in (tmp_path / "tables/shares.tex").open() if "textbf" in line]
    assert bold and all(line.startswith("ours &") for line in bold)


def test_tables_by_budget_print_a_few_of_fifty_and_mark_the_best(tmp_path):
    totals = [("total", k) for k in range(1, 51)]
    write_tables(write_comparison(tmp_path, {"a": 0.5, "bb": 1}, budgets=totals, replicates=1))
    assert len(pd.read_csv(tmp_path / "tables/spread.csv")) == 100
    for name, bold in (("spread", [True, False]), ("time", [False, True])):
        lines = [line for line in (tmp_path / f"tables/{name}.tex").open() if "k = " in line]
        assert [int(line.split("k = ")[1][:2]) for line in lines] == [1, 10, 20, 30, 40, 50]
        assert all(["textbf" in cell for cell in line.split("&")[2:]] == bold for line in lines)
