import numpy as np
import pytest
from enumeration import graph_of

from imcb.diffusion.models import prepare
from imcb.diffusion.triggering import TriggeringModel
from imcb.errors import InputError
from imcb.network.graph import Network

FAN = graph_of(3, {(0, 2): 0.7, (1, 2): 0.6})


def test_lt_names_the_node_whose_weights_exceed_one():
    with pytest.raises(InputError, match=r"'Zoë' sum to 1\.3"):
        prepare(Network(FAN, ["a", "b", "Zoë"]), "lt")


@pytest.mark.parametrize("sixth", [0.166667, 0.1667, 0.167])
def test_lt_accepts_rounded_weights(sixth):
    graph = graph_of(7, {(u, 0): sixth for u in range(1, 7)})
    assert prepare(graph, "lt").graph.incoming.weight == pytest.approx(1 / 6, abs=1e-12)
    assert prepare(graph, "lt").cascades(np.arange(1, 7), 100, 1, 1)[0].min() == 7


@pytest.mark.parametrize("model", ["sir", None, "no_such_module:draw", "enumeration:nothing"])
def test_unknown_models_are_refused(model):
    with pytest.raises(InputError):
        prepare(FAN, model)


@pytest.mark.parametrize("answer", [[2], [99], [-1], None, 0, [0.0], np.array([True, False])])
def test_a_triggering_set_must_hold_in_neighbours(answer):
    diffusion = prepare(FAN, TriggeringModel(lambda *_: answer))
    with pytest.raises(InputError, match="triggering function must return"):
        diffusion.sample(100, 1, 1)
    with pytest.raises(InputError, match="triggering function must return"):
        diffusion.cascades([0], 10, 1, 1)


def test_a_triggering_function_cannot_damage_the_graph():
    def careless(node, sources, weights, rng):
        rng.shuffle(sources)
        weights[:] = 0
        return sources[:1]

    prepare(FAN, TriggeringModel(careless)).sample(100, 1, 1)
    assert (FAN.incoming.neighbour.tolist(), FAN.incoming.weight.tolist()) == ([0, 1], [0.7, 0.6])
