import pytest
from made_up_study import own_data, write_study

from imcb.study.report.analysis import worst_off
from imcb.study.report.results import Results
from imcb.study.report.sections import Report


def lifted(run):
    """The direct seeds give 30% and 60% more to the worst-off, for 10% less and 5% more spread."""
    if run["algorithm"] == "certified-worst":
        lift, change = {0.1: (1.3, 0.9), 0.3: (1.6, 1.05)}[run["beta"]]
        run["coverage"] = run["coverage"] * lift
        run["spread"] *= change / 0.9


def test_the_direct_seeds_are_set_against_the_framework_at_each_beta(tmp_path):
    grid = {"models": ["ic"], "algorithms": ["imcb", "greedy-total", "certified-worst"]}
    folder = write_study(tmp_path, [own_data(sweep=None)], replicates=1, change=lifted, **grid)
    found = worst_off.contrasts(Results(folder))
    assert [(c.by_budgets, c.lift, c.spread_change) for c in found] == [
        pytest.approx((0.25, 30, -10)),
        pytest.approx((0.35, 60, 5)),
    ]
    page = Report(folder).balancing().data
    assert "by +30% to +60%" in page and "further in 1 of 2 cases" in page


def test_without_them_nothing_is_claimed(tmp_path):
    results = Results(write_study(tmp_path, [own_data()], algorithms=["imcb", "certified"]))
    assert not worst_off.contrasts(results) and not Report(results).balancing().data
