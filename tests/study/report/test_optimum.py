import pytest
from made_up_study import own_data, paper_data, write_study

from imcb.study.report.analysis import frames, optimum
from imcb.study.report.results import Results, published
from imcb.study.report.sections import findings
from imcb.study.report.tables.paper import coverage_tables

# Made-up certificates run from 0.99 to 1.01 times the certified spread.


def study(folder, data, spreads, **grid):
    def change(run):
        run["spread"] = spreads[run["algorithm"]]
        run["spread_se"] = 0.1

    return Results(write_study(folder, [data], ["ic"], list(spreads), change=change, **grid))


def test_each_algorithm_is_measured_against_the_bound_for_its_own_budget(tmp_path):
    spreads = {"greedy": 90, "greedy-total": 90, "certified": 100, "certified-total": 120}
    results = study(tmp_path, own_data(), spreads)
    shares = frames.optimum_shares(results).groupby("algorithm")["mean"].first()
    assert shares["greedy"] == pytest.approx(100 * 90 / 101)
    assert shares["greedy-total"] == pytest.approx(100 * 90 / 121.2)


@pytest.mark.parametrize(
    ("pooled", "measured", "least", "most"),
    [(125, 20, 100 * (1 - 101 / 123.75), 100 * (1 - 99 / 126.25)), (100, 0, 0, 200 / 101)],
)
def test_the_price_of_budgets_is_bounded_from_the_far_ends(pooled, measured, least, most, tmp_path):
    results = study(tmp_path, own_data(), {"certified": 100, "certified-total": pooled})
    price = optimum.prices(results)[0]
    assert (price.measured.value, price.at_least, price.at_most) == pytest.approx(
        (measured, least, most)
    )
    assert price.confidence == pytest.approx(0.98)


@pytest.mark.parametrize(
    ("room", "above", "impossible"), [(1, False, False), (-1, True, False), (-4, True, True)]
)
def test_a_published_column_is_flagged_by_the_bound_alone(room, above, impossible, tmp_path):
    best = (published.spreads(1)[0.08] + room) / 1.01
    results = study(tmp_path, paper_data(1, betas=(0.08,)), {"imcb": 130, "certified": best})
    (column,) = optimum.published_columns(results)
    assert (column.above_bound, column.impossible) == (above, impossible)
    assert coverage_tables(results)[0].blocks[0].footer[-1].flagged == above
    assert ("cannot be right" in findings.published_against_bounds(results)) == impossible


def test_a_bound_for_another_problem_flags_nothing(tmp_path):
    data = paper_data(1, settings={"weights": "0.01"})
    assert optimum.published_columns(study(tmp_path, data, {"certified": 30})) == []


def test_runs_that_stopped_short_are_owned_up_to(tmp_path):
    write_study(tmp_path, [own_data()], change=lambda run: run.update(stop="memory"), replicates=1)
    assert "8 runs stopped short" in findings.optimum_shares(Results(tmp_path))
