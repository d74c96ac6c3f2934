"""A dataset's entry reads a file as the command line's flags of the same names do."""

from made_up_study import HOSTILE, own_data, write_study

from imcb.study.config import load_config
from imcb.study.jobs.preparing import read_dataset
from imcb.study.plan import Plan
from imcb.study.report.sections import Report

SURVEY = """village,id,friend1,friend2,agreed
A,1,2,-99,yes
A,2,1,3,yes
A,3,1,2,no
B,1,2,-99,yes
B,2,-99,-99,yes
"""
ENTRY = """datasets:
  - network: survey.csv
    source: id
    target: TARGET
    within: village
    where: agreed=yes
    missing: [-99]
"""


def test_a_survey_with_sites_conditions_and_codes_for_nobody(tmp_path):
    (tmp_path / "survey.csv").write_text(SURVEY)
    for target in ("friend*", "[friend1, friend2]"):
        (tmp_path / "study.yaml").write_text(ENTRY.replace("TARGET", target))
        reading = Plan(load_config([tmp_path / "study.yaml"])).network("survey").arguments
        network, _ = read_dataset(tmp_path / "survey.csv", **reading)
        arcs = network.graph.incoming
        pairs = zip(arcs.neighbour, arcs.owner, strict=True)
        found = sorted(sorted((network.labels[u], network.labels[v])) for u, v in pairs)
        assert found == [["A/1", "A/2"], ["A/1", "A/2"], ["A/2", "A/3"], ["B/1", "B/2"]]


def test_the_report_opens_with_the_readers_cautions_as_text(tmp_path):
    grid = {"models": ["ic"], "algorithms": ["degree"], "cautions": {"club": [HOSTILE]}}
    page = Report(write_study(tmp_path, [own_data()], **grid)).verdicts().data
    assert '<p class="caution">Reading club: &lt;img' in page
