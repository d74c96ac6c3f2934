"""The rules for the paper's argument, on made-up measurements in which one thing is wrong."""

import numpy as np
import pytest
from made_up_study import paper_data, write_study

from imcb.study.argument.rows import Row
from imcb.study.report.claims import other_seeds
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.claims.on_argument import about_argument, advantage, trap_frame
from imcb.study.report.results import Results
from imcb.support.safe_csv import write_rows

KEYS = ["worst-case", "sampling-saves", "simplified-rounding", "sample-size"]


def all_is_well():
    for tightness, greedy in ((0.6, 83), (0.9, 56), (0.97, 51.5)):
        row = Row("worst-case", "greedy-trap", "share", greedy, "greedy", tightness=tightness)
        yield row
        for dt in (1, 0.5, 0.1) if tightness == 0.9 else [0.1]:
            shares = [greedy] * 5 if dt == 1 else range(88, 93)
            yield from (row._replace(value=share, algorithm="imcb", dt=dt) for share in shares)
    yield Row("sampling-saves", "ca-netscience", "gradient samples", 10, model="ic")
    for n in range(4):
        row = Row("sampling-saves", "ca-netscience", "", 0, replicate=n + 1, model="ic")
        for name, spread, work in (("imcb", 160 + n / 100, 5), ("imcb-simulated", 160, 100)):
            yield row._replace(measure="fractional", value=spread, algorithm=name)
            yield row._replace(measure="work", value=work, algorithm=name)
    row = Row("simplified-rounding", "1 of 3", "points", 20)
    yield from (row._replace(measure=measure) for measure in ("points", "pairs", "true steps"))
    for name, work in (("simplified", 8), ("general", 30)):
        yield row._replace(measure="points kept", algorithm=name)
        yield row._replace(measure="work", value=work, algorithm=name)
    row = Row("sample-size", "ca-netscience", "reached", 0.5, model="ic")
    yield row
    for n, error in enumerate(np.linspace(-0.5, 0.5, 100).tolist()):
        yield row._replace(measure="error", value=error, replicate=n + 1)


def study(folder, rows=None, **grid):
    grid = {"algorithms": ["imcb", "rr-greedy"], "models": ["ic"], "dts": [0.1]} | grid
    write_study(folder, [paper_data(1, betas=(0.04, 0.12))], **grid)
    if rows is not None:
        write_rows(folder / "argument.csv", Row._fields, rows)
    return Results(folder)


def changed(change, **where):
    return [
        row._replace(value=change(row.value))
        if all(getattr(row, field) == wanted for field, wanted in where.items())
        else row
        for row in all_is_well()
    ]


def verdicts(results):
    return {claim.key: claim.verdict for claim in about_argument(results)}


@pytest.mark.parametrize(
    ("key", "change", "where", "verdict"),
    [
        ("worst-case", lambda _: 64, {"algorithm": "greedy"}, "not reproduced"),
        ("worst-case", lambda share: share - 30, {"algorithm": "imcb"}, "not reproduced"),
        ("worst-case", lambda _: 53, {"algorithm": "greedy", "tightness": 0.97}, "partly"),
        ("worst-case", lambda share: share - 30, {"dt": 0.5}, "partly"),
        ("worst-case", lambda share: share - 26, {"dt": 0.5}, "inconclusive"),
        ("sampling-saves", lambda _: 11, {"value": 5}, "not reproduced"),
        (
            "sampling-saves",
            lambda _: 161,
            {"value": 160, "algorithm": "imcb-simulated"},
            "not reproduced",
        ),
        (
            "sampling-saves",
            lambda _: 157,
            {"value": 160, "replicate": 1, "algorithm": "imcb"},
            "inconclusive",
        ),
        (
            "simplified-rounding",
            lambda _: 19,
            {"value": 20, "algorithm": "simplified"},
            "not reproduced",
        ),
        (
            "simplified-rounding",
            lambda _: 19,
            {"value": 20, "algorithm": "general"},
            "not reproduced",
        ),
        ("simplified-rounding", lambda _: 19, {"measure": "true steps"}, "not reproduced"),
        ("simplified-rounding", lambda _: 30, {"measure": "work"}, "not reproduced"),
        ("sample-size", lambda error: 2.6 * error, {"measure": "error"}, "not reproduced"),
        ("sample-size", lambda error: 2.2 * error, {"measure": "error"}, "inconclusive"),
    ],
)
def test_each_rule_can_fail(key, change, where, verdict, tmp_path):
    found = verdicts(study(tmp_path, changed(change, claim=key, **where)))
    assert found == dict.fromkeys(KEYS, "reproduced") | {key: verdict}


def test_what_stands_beside_the_verdicts(tmp_path):
    worst, _, _, size = about_argument(study(tmp_path, all_is_well()))
    assert len(worst.cases) == 3 and not worst.elsewhere
    assert "We built" in worst.summary and "did not run, the method gets 56.0%" in worst.summary
    assert "θ is 5 times what these seeds need" in size.summary  # (1 / 0.45)²
    assert "0 of 100 [0.0%, 3.6%]" in size.evidence


def test_without_the_experiments_nothing_is_tested_drawn_or_said(tmp_path):
    results = study(tmp_path)
    assert verdicts(results) == dict.fromkeys(KEYS, "not tested")
    assert trap_frame(results).empty and not advantage(results)


def test_the_chart_shows_every_trap_and_every_step(tmp_path):
    rows = trap_frame(study(tmp_path, all_is_well()))
    shown = rows[rows.dt == 0.1].groupby("algorithm")["mean"].agg(list).to_dict()
    assert shown == {"imcb": [90, 90, 90], "greedy": [83, 56, 51.5]}
    by_step = rows.query("algorithm == 'imcb' and tightness == tightness.median()")
    assert by_step[["dt", "mean"]].to_numpy().tolist() == [[1, 56], [0.5, 90], [0.1, 90]]


def test_the_record_of_other_seeds_holds_these_claims(tmp_path, monkeypatch):
    monkeypatch.setattr(other_seeds, "RECORD", tmp_path / "seeds.json")
    first = study(tmp_path / "a", all_is_well(), algorithms=["degree"])
    second = study(tmp_path / "b", changed(lambda _: 11, value=5), seed=2, algorithms=["degree"])
    other_seeds.record([(results, judge(results)) for results in (first, second)])
    dissent = {claim.key: claim.dissent for claim in judge(first) if claim.dissent}
    assert dissent == {"sampling-saves": "not reproduced with seed 2"}
    without = study(tmp_path / "c", algorithms=["degree"])
    assert not any(claim.other_seeds for claim in judge(without))
