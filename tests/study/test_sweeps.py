"""Which runs a sweep asks for."""

import pytest

from imcb.study.config.loading import load_config
from imcb.study.locations import PAPER_CONFIG
from imcb.study.plan.grid import Grid
from imcb.study.plan.runs import Cell

CELL = Cell("karate-club", "karate-club", "ic")
STUDY = {"datasets": ["karate-club"], "beta": [0.1, 0.2], "replicates": 3, "dt_sweep": []}


def grid(**keys):
    return Grid(load_config([], {**STUDY, **keys}))


def runs(grid):
    return {run for series in grid.series(CELL) for run in series.runs(CELL)}


def swept_keys(grid):
    return sorted({key for cell in grid.cells for key, _ in grid.swept_runs(cell)})


def swept(grid, *fields):
    found = (
        {
            "key": key,
            "algorithm": run.variant.name,
            "replicate": run.replicate,
            **run.budget._asdict(),
        }
        for key, run in grid.swept_runs(CELL)
    )
    return {tuple(row[field] for field in fields) for row in found}


@pytest.mark.parametrize(
    ("key", "readers"),
    [
        ("greedy_runs", ["greedy", "greedy-total"]),
        ("gradient_samples", ["imcb"]),
        ("epsilon", ["imcb", "rr-greedy", "rr-greedy-total"]),
        ("ratio", ["certified", "certified-total"]),
        ("worst_ratio", ["certified-worst"]),
    ],
)
def test_a_swept_run_is_the_run_of_a_study_with_that_value(key, readers):
    with_sweep = grid(sweep_beta="all", sweeps={key: [1]})
    assert swept(with_sweep, "algorithm") == {(name,) for name in readers}
    expected = {run for run in runs(grid(**{key: 1})) if run.variant.name in readers}
    assert {run for _, run in with_sweep.swept_runs(CELL)} == expected
    assert with_sweep.main_runs(CELL) == grid().main_runs(CELL)


def test_keys_vary_one_at_a_time_and_the_studys_own_value_costs_nothing():
    sweeps = {"gradient_samples": [1, None], "pipage": ["random", "better"]}
    added = runs(grid(sweep_beta=0.1, sweeps=sweeps)) - runs(grid())
    found = [dict(run.settings) for run in added]
    assert {(s["gradient_samples"], s["pipage"]) for s in found} == {
        (1, "random"),
        (None, "better"),
    }
    assert len(added) == 2 * 3


@pytest.mark.parametrize(
    ("where", "betas"), [(0.2, [0.2]), ([0.3, 0.1], [0.1, 0.3]), ("all", [0.1, 0.2])]
)
def test_sweep_beta_places_every_sweep(where, betas):
    found = swept(
        grid(sweep_beta=where, dt_sweep=[0.5], sweeps={"pipage": "better"}), "key", "beta"
    )
    assert found == {(key, beta) for key in ("dt", "pipage") for beta in betas}


def test_dt_sweep_is_a_sweep_of_dt_and_its_runs_stay_in_runs_csv():
    short = grid(sweep_beta=0.1, dt_sweep=[0.5, "1/3"])
    long = grid(sweep_beta=0.1, dt_sweep=[0.25], sweeps={"dt": [0.5, 0.3333]})
    assert short.swept_runs(CELL) == long.swept_runs(CELL)
    assert {run.dt for run in long.main_runs(CELL)} == {None, 0.1, 0.5, 0.333333}


def test_a_sweep_may_narrow_where_it_runs():
    narrow = {"beta": 0.2, "replicates": 2, "algorithms": "greedy", "models": "ic"}
    narrowed = grid(sweeps={"greedy_runs": {"values": [7], **narrow}})
    assert swept(narrowed, "algorithm", "beta", "replicate") == {("greedy", 0.2, n) for n in (1, 2)}
    assert narrowed.swept_runs(CELL._replace(model="lt")) == []


def test_a_functions_entry_is_swept_only_by_name_and_a_fixed_parameter_never():
    algorithms = [
        "json:dumps",
        {"name": "mine", "use": "json:dumps"},
        {"name": "free", "use": "greedy"},
        {"name": "fixed", "use": "greedy", "parameters": {"greedy_runs": 5}},
    ]
    for sweep, expected in [
        ([7], {"json:dumps", "free"}),
        ({"values": [7], "algorithms": ["mine", "fixed"]}, {"mine"}),
    ]:
        found = grid(algorithms=algorithms, sweep_beta=0.1, sweeps={"greedy_runs": sweep})
        assert {name for (name,) in swept(found, "algorithm")} == expected


def test_a_datasets_own_sweeps_replace_those_above_it():
    entry = {"name": "karate-club", "sweeps": {"epsilon": [0.5]}}
    both = grid(datasets=[entry, "les-miserables"], sweep_beta=0.1, sweeps={"pipage": ["better"]})
    assert swept(both, "key") == {("epsilon",)}
    assert swept_keys(both) == ["epsilon", "pipage"]


@pytest.mark.parametrize("files", [[], [PAPER_CONFIG]])
def test_the_papers_sweeps_go_quietly_with_their_algorithms_or_when_told(files):
    assert swept_keys(Grid(load_config(files, {"algorithms": ["degree"]}))) == []
    assert swept_keys(Grid(load_config(files, {"sweeps": None}))) == ["dt"]
