import pytest
from made_up_study import paper_data, scale, write_study

from imcb.study.report.analysis import gap_to_tables
from imcb.study.report.claims.shortfall import shortfall
from imcb.study.report.results import Results


def results(folder, spread=0.98, data=None, **scores):
    def change(run):
        scale("imcb", spread)(run)
        scale("certified", 0.8, beta=[0.1])(run)  # which makes that column impossible
        run.update(scores)

    grid = {"models": ["ic"], "algorithms": ["imcb", "certified"], "change": change}
    return Results(write_study(folder, [data or paper_data(2)], **grid))


@pytest.mark.parametrize(
    ("scores", "words"),
    [
        ({}, "does not explain the gap: it adds 0.0 points"),
        ({"before_rounding": 1.01}, "explains only part of the gap: it adds 1.0 points"),
        (
            {"before_rounding": 1.01, "in_sample": 1.021},
            "could explain the gap: it adds 2.1 points",
        ),
    ],
)
def test_the_explanation_follows_the_scores(scores, words, tmp_path):
    text = shortfall(results(tmp_path, **scores))
    assert "have 4 columns" in text and "less far in 4 of them, by 2.0%." in text
    assert words in text


def test_no_shortfall_is_told_of_a_lead_or_of_another_problem(tmp_path):
    assert shortfall(results(tmp_path, spread=1.01)) == ""
    other = paper_data(2, settings={"direction": "undirected"})
    assert gap_to_tables.gaps(results(tmp_path, data=other)) == []
