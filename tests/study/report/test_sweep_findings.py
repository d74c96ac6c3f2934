"""What the report makes of sweeps.csv."""

import base64
import re

import pytest
from made_up_study import claims_of, own_data, paper_data, scale, write_study

from imcb.study.report.analysis import frames
from imcb.study.report.claims.catalogue import about_algorithms
from imcb.study.report.claims.shortfall import shortfall
from imcb.study.report.results import Results
from imcb.study.report.sections import Report, findings
from imcb.study.report.tables import further

GRID = {"models": ["ic"], "algorithms": ["imcb", "greedy"]}


def rounding(factor):
    return [("imcb", "pipage", {"random": 1, "better": factor})]


def cascades(factor):
    return [("greedy", "greedy_runs", {400: (1 + factor) / 2, 1600: factor, 100: 1})]


def test_claims_about_greedy_are_judged_under_both_roundings(tmp_path):
    change = scale("imcb", 0.8)
    claims = claims_of(tmp_path, judge=about_algorithms, change=change, sweeps=rounding(1 / 0.8))
    for key in ("beats", "dataset3", "gap", "beats-total"):
        for greedy in ("greedy", "rr-greedy"):
            assert claims[f"{key}-{greedy}"].verdict == "not reproduced"
            assert claims[f"{key}-{greedy}-better"].verdict == "reproduced"
    assert len({claim.title for claim in claims.values()}) == len(claims)


def test_without_the_sweep_those_claims_say_what_they_need_and_stay_off_the_page(tmp_path):
    report = Report(write_study(tmp_path, [paper_data(2)], **GRID))
    claim = next(claim for claim in report.claims if claim.key == "beats-greedy-better")
    assert claim.verdict == "not tested" and "`pipage` swept to `better`" in claim.summary
    assert "better rounding" not in report.verdicts().data + report.evidence().data


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (1 / 0.98, "That would explain the tables; it does not show that the authors did so."),
        (1.01, "That would explain part of the gap"),
        (1.06, "That does not explain the gap."),
    ],
)
def test_the_rounding_explains_the_gap_only_if_it_closes_it(factor, words, tmp_path):
    grid = {**GRID, "change": scale("imcb", 0.98), "sweeps": rounding(factor)}
    results = Results(write_study(tmp_path, [paper_data(2)], **grid))
    assert words in shortfall(results)
    cell = further.shortfall(results).blocks[0].rows[0][-1]
    assert cell.text.lstrip("+−").startswith(f"{abs(98 * factor - 100):.1f} ")


@pytest.mark.parametrize(("factor", "caught_up"), [(1.1, True), (1.02, False)])
def test_the_lead_is_put_down_to_noise_only_if_more_cascades_end_it(factor, caught_up, tmp_path):
    folder = write_study(tmp_path, [own_data(betas=(0.1,))], **GRID, sweeps=cascades(factor))
    text = findings.noise(Results(folder))
    assert "is +6.4% [" in text and "with 100 cascades" in text and "with 1,600." in text
    assert ("Greedy is not behind" in text) == caught_up


def test_a_sweep_has_its_numbers_in_order_and_the_framework_beside_them(tmp_path):
    folder = write_study(tmp_path, [own_data(betas=(0.1,))], **GRID, sweeps=cascades(1.1))
    rows = frames.swept(Results(folder))
    assert rows.value.tolist() == ["100", "400", "1600"]
    assert (rows["mean"] / rows.framework).tolist() == pytest.approx(
        [0.94, 0.94 * 1.05, 0.94 * 1.1]
    )


def test_a_sweep_at_several_betas_is_drawn_against_beta(tmp_path):
    lambdas = [("imcb", "gradient_samples", {"null": 1, 1: 0.9})]
    page = (
        Report(write_study(tmp_path, [own_data()], ["ic"], ["imcb"], sweeps=lambdas)).sweeps().data
    )
    (image,) = re.findall(r'<img src="[^"]*base64,([^"]+)', page)
    assert b"spread vs 1 (%)" in base64.b64decode(image) and b"exact" in base64.b64decode(image)
