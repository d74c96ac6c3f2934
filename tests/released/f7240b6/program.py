"""A user's program that names all that release f7240b6 added."""

from pathlib import Path

import imcb

Path("survey.csv").write_text(
    "village,id,friend1,friend2,agreed,adopted\n"
    "A,1,2,3,yes,1\nA,2,-99,-99,yes,1\nA,3,-99,-99,yes,0\nA,4,1,-99,no,0\n"
    "B,1,2,-99,yes,1\nB,2,-99,-99,yes,0\n"
)
reading = {"source": "id", "target": "friend*", "within": "village"}
reading["direction"] = "as-listed"  # the changelog's step for 0.4.0
network = imcb.read_network("survey.csv", where="agreed=yes", missing=["-99"], **reading)
assert network.arcs == 3 and {"A/1", "B/2"} <= set(network.labels)
assert isinstance(network.rowless, dict) and "flags" in network.read

chosen = imcb.select(network, total=1, scenarios=[{"model": "lt"}, "weights=0.5,steps=1"])
main, threshold, halved = chosen.scenarios
assert isinstance(main, imcb.Scenario) and (chosen.seeds, main.spread) == (["A/1"], 3)
assert (threshold.model, halved.weights, halved.steps, halved.scale) == ("lt", 0.5, 1, 1)
assert abs(halved.spread - 2) < 5 * halved.spread_se and 0.5 < halved.share <= 1
assert halved.objective_value == halved.spread and halved.objective_se > 0 and halved.fit is None
assert chosen.to_dict()["scenarios"][1]["name"] == threshold.name

robust = imcb.select(network, total=1, robust=True, scenarios=[{"scale": 0.5}], ratio=0.8)
assert robust.seeds == ["A/1"] and robust.certificate.ratio > 0.5
assert imcb.select(network, total=1, algorithm="imcb", pipage="better").seeds == ["A/1"]

pilot = imcb.evaluate(network, ["A/1"], observed="adopted", scenarios=[{"model": "lt"}])
assert {"best", "nodes", "adopted", "placements", "level"} <= pilot.observed.keys()
assert pilot.observed["best"] is None and pilot.observed["adopted"] == 2
fields = {"with_contact", "without_contact", "gain", "correlation", "p_value", "groups"}
assert fields <= pilot.scenarios[0].fit.keys()
