"""The paper's claims are judged on its own grid. Other values are reported beside them."""

import pytest
from made_up_study import claims_of, paper_data, scale, small_paper, write_study

from imcb.study.report.analysis import frames
from imcb.study.report.claims import other_seeds
from imcb.study.report.claims.catalogue import about_algorithms
from imcb.study.report.results import Results

OTHERS = (0.01, 0.3)


def all_wrong_elsewhere(run):
    """At values that the paper did not run, IMCB-Framework is far behind in everything."""
    if run["algorithm"] == "imcb" and (run["beta"] in OTHERS or run["dt"] in (0.25, 0.025)):
        run.update(spread=run["spread"] / 3, coverage_ratio=0.1)
    scale("greedy", 0.5, beta=OTHERS)(run)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    wider = [
        paper_data(data.paper, betas=tuple(sorted([*data.betas, *OTHERS])))
        for data in small_paper()
    ]
    dts = (0.5, 0.25, 0.2, 0.1, 0.05, 0.025)
    return [
        Results(write_study(tmp_path_factory.mktemp("plain"), small_paper())),
        Results(
            write_study(tmp_path_factory.mktemp("wide"), wider, dts=dts, change=all_wrong_elsewhere)
        ),
    ]


def test_other_betas_and_steps_change_no_case_that_counts(studies):
    plain, wide = map(about_algorithms, studies)
    for before, after in zip(plain, wide, strict=True):
        assert after.counted == before.counted
        assert any(case.off_grid for case in after.cases) == (
            bool(before.cases) and before.key.split("-")[0] not in ("coarse", "gap")
        )
    assert other_seeds._design(studies[0], plain) == other_seeds._design(studies[1], wide)


def test_they_are_reported_and_drawn(studies):
    claim = next(c for c in about_algorithms(studies[1]) if c.key == "beats-degree")
    assert claim.verdict == "reproduced"
    assert "the paper did not run, which do not count, it fails in 4 of 4 cases" in claim.summary
    assert "Dataset-2, LT, other β: mean lead: −" in claim.evidence
    assert set(OTHERS) < set(frames.means(studies[1]).beta)


def test_a_grid_with_none_of_the_papers_values_tests_nothing(tmp_path):
    claims = claims_of(tmp_path, [paper_data(1, betas=OTHERS, sweep=0.3)], judge=about_algorithms)
    assert {claim.verdict for claim in claims.values()} == {"not tested"}
    for key in ("beats-degree", "coarse-dt"):
        assert "on the grid of the paper. At values that" in claims[key].summary
