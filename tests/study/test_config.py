import json
import re
from pathlib import Path
from unittest.mock import ANY

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imcb.errors import InputError
from imcb.options.reading import READING
from imcb.study.config.loading import load_config
from imcb.study.config.schema import dataset_keys, schema
from imcb.study.locations import BUILTIN_CONFIG, ROOT
from imcb.study.plan.grid import Grid

ENTRY = "algorithms: [{name: a, %s}]"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("a,b\n")
    for name, text in (("crlf.sh", b"#!/bin/sh\r\necho 1\r\n"), ("bare.sh", b"echo 1\n")):
        Path(name).write_bytes(text)
        Path(name).chmod(0o755)

    def load(text, file="mine.yaml", **overrides):
        Path(file).write_bytes(text if isinstance(text, bytes) else text.encode())
        config = load_config([file], overrides)
        Grid(config).check()
        return config

    return load


def of_datasets(config, key):
    return [dataset[key] for dataset in config["datasets"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("modles: [ic]", "unknown key 'modles'; did you mean 'models'?"),
        ("betas: [0.1]", "did you mean 'beta'?"),
        ("N: 10", "did you mean 'failure_odds'?"),
        ("network: edges.csv", "'network' belongs in an entry of datasets"),
        ("datasets: [{name: ca-GrQc, dt: 0.5}]", "in datasets[0]; 'dt' belongs at the top level"),
        ("datasets: [{name: ca-GrQc, bta: 1}]", "unknown key 'bta' in datasets[0]; did you mean"),
        ("beta: [0.1, 0]", "beta[1] must be a number above 0 and at most 1, not 0"),
        ("beta: 1.5", "beta[0] must be a number above 0 and at most 1, not 1.5"),
        ("beta: 5%", "not '5%'"),
        ("beta: [.nan]", "beta[0] must be"),
        ("beta: []", "beta must be a list of one or more numbers, not empty"),
        ("beta: [0.1, 0.10]", "beta lists 0.1 twice"),
        ("datasets: [{name: ca-GrQc, beta: [-1]}]", "datasets[0].beta[0] must be"),
        ("dt: 0.3", "dt must be 1 divided by a whole number"),
        ("dt_sweep: [0.5, 0.15]", "dt_sweep must be 1 divided by a whole number"),
        ("dt_sweep: [0.3333, 1/3]", "dt_sweep lists 0.333333 twice"),
        ("pipage: best", "pipage must be random or better, not 'best'"),
        ("sweep_beta: some", "sweep_beta must be null, all, or one or more numbers"),
        ("sweep_beta: [0.1, 2]", "sweep_beta[1] must be a number above 0 and at most 1, not 2"),
        ("sweep_beta: [0.1, 0.1]", "sweep_beta lists 0.1 twice"),
        ("sweeps: [dt]", "sweeps must be lines of the form key: [values]"),
        ("sweeps: {seed: [1, 2]}", "sweeps.seed: 'seed' cannot be swept; the keys that can are dt"),
        ("sweeps: {lambda: [1]}", "cannot be swept; did you mean 'gradient_samples'?"),
        ("sweeps: {greedy_runs: []}", "sweeps.greedy_runs must be a list of one or more values"),
        ("sweeps: {greedy_runs: [9, 0]}", "sweeps.greedy_runs[1] must be a whole number from 1"),
        ("sweeps: {greedy_runs: [9, null]}", "sweeps.greedy_runs[1] must be a whole number"),
        ("sweeps: {greedy_runs: [100, 1e2]}", "sweeps.greedy_runs lists 100 twice"),
        ("sweeps: {dt: [0.3]}", "sweeps.dt must be 1 divided by a whole number"),
        ("sweeps: {dt: {beta: all}}", "sweeps.dt must be a list of one or more values, or a set"),
        ("sweeps: {dt: {values: 0.5, bta: 1}}", "unknown key 'bta' in sweeps.dt; did you mean"),
        ("sweeps: {dt: {values: 1, algorithms: imbc}}", "sweeps.dt.algorithms: unknown name"),
        ("sweeps: {epsilon: [1e-5]}", "epsilon 1e-05 needs more than"),
        ("algorithms: imcb\nsweeps: {greedy_runs: 9}", "no listed algorithm reads greedy_runs"),
        (
            "algorithms: [imcb, certified-worst]\nsweeps: {ratio: 0.9}",
            "no listed algorithm reads ratio",
        ),
        ("models: ic\nsweeps: {dt: {values: 1, models: lt}}", "the study has none of its models"),
        ("datasets: [edges.csv]\nsweeps: {dt: 1}", "sweeps.dt has no β to run at; set sweep_beta"),
        (
            "datasets: [{name: ca-GrQc, sweeps: {x: 1}}]",
            "datasets[0].sweeps.x: 'x' cannot be swept",
        ),
        ("seed: 1\nseed: 2", "line 2: key 'seed' is set twice"),
        ("seed: 1.5", "seed must be a whole number from 0, not 1.5"),
        ("seed:", "seed must be a whole number from 0, not empty"),
        ("name: ../elsewhere", "name must be up to 80 letters"),
        ("direction: undirect", "did you mean 'undirected'?"),
        ("weights: 1.5", "weights must be wc, trivalency, column, counts or a probability"),
        ("weights: column", "weights: ca-netscience has no column"),
        ("communities: lieden", "communities: no file 'lieden'; did you mean 'leiden'?"),
        ("models: [IC]", "models: unknown name 'IC'; did you mean 'ic'?"),
        ("algorithms: [imcb, imcb]", "algorithms lists 'imcb' twice"),
        ("algorithms: [nowhere:f]", "algorithms: nowhere:f: cannot import"),
        ("replicates: {gredy: 1}", "replicates: unknown name 'gredy'; did you mean 'greedy'?"),
        ("replicates: {greedy: -1}", "replicates.greedy must be a whole number from 0"),
        ("replicates: 0", "nothing would run"),
        ("epsilon: 1e-5", "epsilon 1e-05 needs more than"),
        ("datasets: [ca-grqc]", "unknown dataset 'ca-grqc'; did you mean 'ca-GrQc'?"),
        ("datasets: [missing.csv]", "datasets[0].network: no file 'missing.csv'"),
        ("datasets: [edges.csv, {name: EDGES, network: edges.csv}]", "lists 'edges' twice"),
        ("datasets: [{beta: 0.1}]", "datasets[0] needs a `name`"),
        ("datasets: [{name: ca-GrQc, source: a}]", "datasets[0].source applies only to a file"),
        ("datasets: {mine: {network: edges.csv}}", "unknown key 'mine' in datasets[0]"),
        ("beta: [0.1\nseed: 2", "line 2:"),
        ("total: [5, 0]", "total[1] must be a whole number from 1, or a range"),
        ("total: 380", "total: ca-netscience has 379 nodes, so it cannot have 380 seeds"),
        ("weights: [wc, wc]", "weights lists 'wc' twice"),
        ("weights: [wc, 2]", "weights[1] must be wc, trivalency"),
        ("direction: [reversed, up]", "direction[1] must be as-listed"),
        ("communities: [cnm, nowhere.csv]", "communities: no file 'nowhere.csv'"),
        ("datasets: [{name: ca-GrQc, models: [lt, sir]}]", "datasets[0].models: unknown name"),
        ("timeout: 0", "timeout must be null or a positive number of seconds"),
        ("on_error: ignore", "on_error must be stop or record"),
        ("reference: imbc", "reference: 'imbc' is not one of the study's algorithms; did you"),
        ("report: mine.ipynb", "report: no file 'mine.ipynb'"),
        ("replicates: 30000", "over the limit of 2,000,000; shrink it, or raise that key"),
        ("algorithms: [{use: imcb}]", "algorithms[0] needs a `name`"),
        ("algorithms: [{name: a}]", "algorithms[0] needs either `use` or `command`"),
        ("algorithms: [{name: a, use: imcb, command: 'true'}]", "needs either `use` or"),
        ("algorithms: [{name: a, use: imbc}]", "algorithms[0].use: unknown name 'imbc'"),
        ("algorithms: [{name: a, use: imcb, params: {}}]", "did you mean 'parameters'?"),
        ("algorithms: [{name: a, use: imcb}, {name: A, use: degree}]", "lists 'a' twice"),
        ("algorithms: [{name: greedy, use: degree}]", "'greedy' is a built-in algorithm"),
        (ENTRY % "use: imcb, parameters: {ratio: 1}", "imcb has no parameter 'ratio'; it has dt,"),
        (ENTRY % "use: imcb, parameters: {dt: [1, 0.3]}", "parameters.dt must be 1 divided by"),
        (ENTRY % "use: imcb, parameters: {dt: [0.5, 1/2]}", "parameters.dt lists '0.5' twice"),
        (ENTRY % "use: imcb, parameters: {dt: []}", "parameters.dt must be a single value, or"),
        (ENTRY % "use: imcb, parameters: {dt: [[1]]}", "parameters.dt[0] must be a single value"),
        (ENTRY % "use: imcb, nested: true", "the seeds of imcb are not nested"),
        (ENTRY % "use: degree, pooled: true", "pooled cannot be changed for a built-in"),
        (ENTRY % "command: 'true >{output}'", "no shell runs it, so '>' cannot work"),
        (ENTRY % "command: 'true 2>/dev/null'", "no shell runs it, so '2>' cannot work"),
        (ENTRY % "command: ./crlf.sh", "'./crlf.sh' has Windows line ends (CRLF)"),
        (ENTRY % "command: ./bare.sh", "does not begin with a #! line"),
        (ENTRY % "command: 'true', files: ['*.none']", "algorithms[0].files: no file '*.none'"),
        ("datasets:\n\t- karate-club", "line 2: tabs cannot indent"),
        ("exclude: {algorithm: gredy}", "exclude: the study has no algorithm 'gredy'"),
        ("exclude: [{model: [ic, lt]}]", "exclude: it leaves out every run"),
        ("total: 5..2", "total[0] must be a whole number from 1, or a range such as 1..50"),
        ("total: [1..3, 3]", "total lists 3 twice"),
        ("datasets: [{use: 'json:dumps', network: edges.csv}]", "`network` or `use`, not both"),
        ("datasets: [{use: 'nowhere:f'}]", "datasets: nowhere:f: cannot import"),
        ("datasets: [{name: ca-GrQc, parameters: {n: 1}}]", "applies only to a function"),
        ("datasets: [{name: ca-GrQc, budgets: edges.csv, beta: 1}]", "in place of `beta`"),
        ("datasets: [{network: edges.csv, confirm: sise}]", "did you mean 'size'?"),
        ("communities: published", "ca-netscience has no published communities"),
        (ENTRY % "command: 'true {arc}'", "command: unknown placeholder {arc}; did you mean"),
        (ENTRY % "command: 'true', parameters: {eps: 1}", "the command has no {eps}"),
        (ENTRY % "command: 'true {seed}', parameters: {seed: 1}", "'seed' is a placeholder"),
        (ENTRY % "command: 'true > out'", "no shell runs it, so '>' cannot work"),
        (ENTRY % "command: 'true \"a'", "algorithms[0].command: no closing quotation"),
        (ENTRY % "command: ./imm", "algorithms[0].command: no file './imm'"),
        (ENTRY % "command: ./edges.csv", "'./edges.csv' is not executable"),
        (ENTRY % "command: edges.csv", "is on the PATH; write ./edges.csv"),
        (ENTRY % "command: ''", "no program '' is on the PATH"),
        (ENTRY % "command: 'true', files: [imm]", "algorithms[0].files: no file 'imm'"),
        (
            ENTRY % f"use: 'json:dumps', parameters: { {k: [1, 2, 3, 4] for k in 'abcdefghijkl'} }",
            "the grid has at least 50,331,648 runs",
        ),
        ("- imcb", "the config must be a set of key: value lines"),
        ("seed: 1".encode("utf-16"), "not UTF-8"),
    ],
)
def test_a_fault_gets_one_line_that_names_it(load, text, message):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        load(text)
    assert "\n" not in str(caught.value)


@given(
    st.dictionaries(
        st.sampled_from([*schema()["properties"], "other"]),
        st.recursive(
            st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=6),
            lambda inner: (
                st.lists(inner, max_size=2)
                | st.dictionaries(st.sampled_from(dataset_keys()), inner, max_size=2)
            ),
            max_leaves=4,
        ),
        max_size=1,
    )
)
def test_any_value_gives_a_study_or_a_clean_error(overrides):
    try:
        grid = Grid(load_config([], overrides))
        grid.check()
    except InputError as error:
        assert any(key in str(error) for key in overrides)
    else:
        assert all(grid.series(cell) for cell in grid.cells)


def test_files_as_people_save_them_read_alike(load):
    clean = load("name: '2024'\nepsilon: 0.02\nbeta: [0.1]\ndt: 0.25\nscore_runs: 20000\nseed: 10")
    untidy = (
        "\ufeffname: 2024\r\nepsilon: 2e-2\r\nbeta: .1\r\ndt: 1/4\r\nscore_runs: 2e4\r\nseed: 010"
    )
    assert load(untidy) == clean
    as_json = (
        '{\n\t"name": "2024", "epsilon": 2e-2, "beta": [0.1],\n\t"dt": 0.25, "max_seconds": null}'
    )
    assert load(as_json, "mine.json", score_runs=20000.0, seed=10, beta=["0.1"]) == (
        clean | {"config_origin": ANY}
    )


def test_an_own_dataset_runs_alone_and_inherits_nothing_of_the_papers(load):
    grid = Grid(load("datasets: [edges.csv]"))
    assert {cell.dataset for cell in grid.cells} == {"edges"}
    assert grid.datasets["edges"]["direction"] is None
    assert grid.datasets["edges"]["sweep_beta"] is None


def test_a_later_config_wins_and_within_one_the_dataset_does(load):
    assert of_datasets(load("beta: 0.3"), "beta") == [[0.3]] * 3
    text = "beta: 0.3\ndatasets: [ca-GrQc, {name: karate-club, beta: 0.5}]"
    assert of_datasets(load(text), "beta") == [[0.3], [0.5]]
    assert of_datasets(load(text), "direction") == ["lower-triangle", None]
    assert of_datasets(load(text, beta=0.7), "beta") == [[0.7], [0.7]]


def test_replicates_merge_by_algorithm_and_one_number_replaces_them(load):
    first, _, third = of_datasets(load("replicates: {imcb: 4}"), "replicates")
    assert (first["imcb"], first["greedy"], third["imcb"], third["greedy"]) == (4, 20, 4, 3)
    assert of_datasets(load("replicates: 2"), "replicates") == [{"default": 2}] * 3


def test_later_communities_replace_a_grouping_and_one_entry_cannot_have_both(load, tmp_path):
    grouped = "datasets: [{name: karate-club, group_by: club}]"
    assert of_datasets(load(grouped), "group_by") == [["club"]]
    assert "group_by" not in load(grouped, communities="leiden")["datasets"][0]
    with pytest.raises(InputError, match="`communities` or `group_by`, not both"):
        load(grouped.replace("}", ", communities: cnm}"))


def test_only_a_config_that_says_so_writes_over_the_papers_results(load):
    assert load_config()["name"] == "paper"
    assert load("seed: 1", "My grid.yaml")["name"] == "My-grid"
    assert load_config([], {"seed": 1})["name"] == "custom"
    assert load("name: paper", seed=1)["name"] == "paper"
    assert load_config([BUILTIN_CONFIG], {"seed": 1})["name"] == "builtin"


def test_a_sweep_outside_the_grid_runs_imcb_alone(load):
    grid = Grid(load("datasets: [ca-netscience]\nbeta: 0.2\nmodels: ic\ndt_sweep: [0.5, 0.25]"))
    runs = grid.main_runs(*grid.cells)
    assert {run.budget.beta for run in runs} == {0.12, 0.2}
    swept = {(run.variant.name, run.dt) for run in runs if run.budget.beta == 0.12}
    assert swept == {("imcb", 0.5), ("imcb", 0.25)}


def test_files_with_different_names_are_different_studies(load):
    def named(file):
        """Name a study, and leave its provenance as a finished one does."""
        config = load("seed: 1", file)
        (folder := Path("results", config["name"])).mkdir(parents=True, exist_ok=True)
        (folder / "provenance.json").write_text(json.dumps({"config": config}))
        return config["name"]

    files = ["grid.full.yaml", "grid.test.yaml", "опыт.yaml", "试验.yaml", "a b.yaml", "a-b.yaml"]
    names = [named(file) for file in [*files, "a-b.yml", "++.yaml", "--.yaml", "results/a-b.yaml"]]
    assert names[:5] == ["grid.full", "grid.test", "опыт", "试验", "a-b"]
    assert len(set(names)) == len(names)
    assert [named(file) for file in files] == names[:6]
    assert load("seed: 1", "paper.yaml")["name"] != "paper"
    assert load("name: a-b", "other.yaml")["name"] == "a-b"


def test_runs_choose_on_streams_of_their_own_and_are_scored_on_their_replicates():
    grid = Grid(load_config())
    runs = [run for cell in grid.cells for run in grid.main_runs(cell)]
    seeds = [run.solving_seed(1) for run in runs if not run.is_nested]
    assert len(set(seeds)) == len(seeds) > 2000
    scoring = {(run.cell, run.replicate, run.scoring_seed(1)) for run in runs}
    assert len(scoring) == len({key[:2] for key in scoring}) == len({key[2] for key in scoring})


def test_the_papers_epsilon_and_ratio_hold_on_its_datasets_under_its_weights_alone(load):
    def settings(text):
        grid = Grid(load(f"algorithms: [rr-greedy, certified]\n{text}"))
        found = dict(pair for series in grid.series(grid.cells[0]) for pair in series.settings)
        return found["epsilon"], found["ratio"]

    assert settings("datasets: ca-GrQc") == (0.01, 0.99)
    for other in (
        "weights: 0.01",
        "datasets: nethept",
        "datasets: [{name: ca-GrQc, network: edges.csv}]",
    ):
        assert settings(other) == (None, 0.95)
    assert settings("datasets: edges.csv\nepsilon: 0.05\nratio: 0.9") == (0.05, 0.9)


def test_the_benchmark_leaves_out_what_it_excludes():
    grid = Grid(load_config([ROOT / "examples/benchmark.yaml"]))
    settings = {(grid.datasets[cell.dataset]["weights"], cell.model) for cell in grid.cells}
    assert settings == {("wc", "ic"), ("wc", "lt"), (0.01, "ic")} and len(grid.cells) == 18
    with_celf = {c.network for c in grid.cells for s in grid.series(c) if s.variant.name == "celf"}
    assert with_celf == {"email-Eu-core"}


def test_a_range_of_totals_and_a_baselines_name_for_ones_own_program(load):
    grid = Grid(load("total: [1..3, 10]\nalgorithms: [{name: imm, command: 'true'}, opim-c]"))
    assert grid.datasets["ca-GrQc"]["total"] == [1, 2, 3, 10]
    assert [(v.built_in is None, v.pooled) for v in grid.variants] == [(True, False), (False, True)]


def test_a_variants_name_holds_no_secret_and_no_home(load):
    values = "{api_token: [abcd, efgh], model: [/home/me/a/x.txt, /home/me/b/x.txt, y]}"
    names = [
        v.name for v in Grid(load(ENTRY % f"use: 'json:dumps', parameters: {values}")).variants
    ]
    assert len(set(names)) == 6 and names[1] == "a[api_token=…-1,model=…/x.txt-2]"


def test_lists_are_crossed_and_parameters_get_the_types_that_they_look_like(load):
    text = """
    datasets: [{network: edges.csv, weights: [wc, 0.01], direction: [reversed], models: ic}]
    total: [1, 2]
    replicates: {default: 2, a: 3}
    algorithms:
      - {name: a, use: "json:dumps", parameters: {x: [1, 1.0, "1e2", no], y: [true], z: 007}}
      - {name: greedy, parameters: {greedy_runs: 1e1}}
    """
    grid = Grid(load(text))
    assert list(grid.datasets) == [f"edges[weights={w},direction=reversed]" for w in ("wc", 0.01)]
    *own, greedy = grid.variants
    assert [repr(variant.parameters["x"]) for variant in own] == ["1", "1.0", "'1e2'", "'no'"]
    assert (own[1].name, own[1].parameters["z"]) == ("a[x=1.0,y=true]", "007")
    assert greedy.name == "greedy[greedy_runs=10]"
    assert len(grid) == 2 * 2 * (4 * 3 + 3)


def test_a_total_replaces_an_inherited_beta_and_needs_no_communities(load):
    def first(text, **overrides):
        dataset = load(text, **overrides)["datasets"][0]
        return [dataset[key] for key in ("beta", "total", "communities", "sweep_beta")]

    assert first("total: 5") == [[], [5], None, None]
    assert first("total: 5\ncommunities: cnm") == [[], [5], "cnm", None]
    assert first("total: 5", beta=0.1) == [[0.1], [], "cnm", None]
    assert first("total: 5\nbeta: 0.1") == [[0.1], [5], "cnm", 0.12]
    assert first("beta: 0.1\ndatasets: [{network: edges.csv, total: 1}]") == [[], [1], None, None]
    assert first("communities: leiden", datasets="edges.csv", total=1)[2] == "leiden"
    assert first("total: 5\ndatasets: greedy-trap")[:3] == [[0.01], [], "planted"]


def test_a_dataset_takes_every_reading_option_of_the_command_line():
    assert {option.name for option in READING} <= set(dataset_keys())
