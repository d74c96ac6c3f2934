"""A user's program that names all that release ccb59ba made public."""

from pathlib import Path

import pandas as pd

import imcb

Path("ties.csv").write_text(
    ",a,b,c,d,e\na,0,1,1,0,0\nb,0,0,0,0,0\nc,0,0,0,0,0\nd,0,0,0,0,1\ne,0,0,0,0,0\n"
)
Path("people.csv").write_text(
    "row,name,side,leader,agrees,worth\n"
    "1,a,x,yes,1,1\n2,b,x,no,1,1\n3,c,x,no,1,1\n4,d,y,yes,1,1\n5,e,y,no,1,6\n"
)
Path("recruited.txt").write_text("a\n")
reading = {"format": "matrix", "nodes": "people.csv", "node_column": "name"}
reading["direction"] = "as-listed"  # the changelog's step for 0.4.0
network = imcb.read_network("ties.csv", **reading)
assert list(network.attributes["side"]) == ["x", "x", "x", "y", "y"]
assert (network.read["format"], network.read["direction"]) == ("matrix", "as-listed")
assert network.read["first_edges"][0] == ["a", "b"]
people = pd.read_csv("people.csv")
assert "side" in imcb.read_network([("a", "b"), ("d", "e")], nodes=people, node_column=2).attributes
assert len(imcb.sample_rr_sets("ties.csv", count=8, group_by="side", **reading)) == 8

rules = {"eligible": "leader", "accept": "agrees", "values": "worth", "steps": 1}
chosen = imcb.select("ties.csv", total=1, group_by=["side"], report="plan.html", **rules, **reading)
assert (chosen.seeds, chosen.spread, chosen.objective) == (["d"], 2, "spread")
assert (chosen.objective_value, chosen.objective_se, chosen.total_value) == (7, 0, 10)
assert chosen.read["format"] == "matrix" and chosen.fewest_possible is None
assert {"seeds", "curve", "baselines", "chances"} <= chosen.analysis.keys()
assert chosen.analysis["seeds"][0]["stand_in"] == "a"
assert {"id", "fixed", "loss", "loss_se", "net_loss"} <= chosen.analysis["seeds"][0].keys()
assert chosen.settings.items() >= {**rules, **reading, "group_by": "side", "total": 1}.items()

as_objects = {
    "eligible": ["b", "d"],
    "fixed": ["a"],
    "accept": {"b": 1, "d": 1},
    "values": dict.fromkeys("abcde", 2),
}
assert imcb.select(network, total=2, **as_objects).objective_value == 10
assert imcb.select(network, total=2, eligible="side=y", fixed="recruited.txt", accept=1).spread == 5
unset = dict.fromkeys(
    ["rounding", "objective", "dt", "epsilon", "ratio", "confidence", "max_memory"]
)
assert imcb.select(network, total=1, **unset).seeds == ["a"]

fewest = imcb.select(network, reach=0.9)
assert (sorted(fewest.seeds), fewest.fewest_possible, fewest.budget) == (["a", "d"], 2, 2)
for aim in ({"objective": "mean"}, {"objective": "worst"}, {"algorithm": "certified-worst"}):
    fair = imcb.select(network, total=2, group_by="side", **aim)
    assert (sorted(fair.seeds), fair.objective_value) == (["a", "d"], 1)
    assert fair.certificate.lower <= 1 <= fair.certificate.upper
assert imcb.select(network, total=2, group_by="side", floor=0.5).min_coverage == 1

targets = {"objective": "mean", "floor": 0.5, "reach": 0.5, "group_by": "side"}
scored = imcb.evaluate(network, ["d"], fixed=["a"], **rules, **targets)
assert (scored.seeds, scored.objective_value) == (["a", "d"], 1)

limits = {"max_memory": 1, "max_seconds": 600, "runs": 10, "seed": 1, "threads": 1, "model": "ic"}
curve = imcb.tradeoff(
    network, total=2, group_by="side", output="points", report="curve.html", **rules, **limits
)
assert isinstance(curve, imcb.Tradeoff) and "Worst-off" in str(curve)
assert (curve.nodes, curve.arcs, curve.budget, curve.total_value) == (5, 3, 2, 10)
assert {"points", "proportional", "settings", "notes", "read"} <= curve.to_dict().keys()
point = curve.points[0]
assert isinstance(point, imcb.Point) and point.budgets == {"x": 1, "y": 1}
assert (point.spread, point.spread_se, point.value, point.worst) == (5, 0, 10, 1)
assert point.coverage_ratio == point.min_coverage == 1
assert sorted(curve.proportional.seeds) == ["a", "d"] and Path("curve.html").exists()
again = imcb.select(network, group_by="side", budgets="points/budgets-1.csv")
assert again.spread == imcb.evaluate(network, "points/seeds-1.csv").spread == 5
for budget in ({"beta": 0.5, "rounding": "floor"}, {"budgets": {"x": 1, "y": 1}}):
    assert imcb.tradeoff(network, communities=again.membership, fixed=["a"], **budget).budget == 2


def most_valued(problem):
    assert problem.groups is not None and problem.campaign.steps == 1
    assert problem.with_total(2).budgets.sum() == 2
    return imcb.Solution([int(problem.campaign.worth.argmax())], fewest_possible=None)


assert imcb.select(network, total=1, values="worth", steps=1, algorithm=most_valued).seeds == ["e"]
