"""The work of `inspect`: say how a network was read, and count what it holds."""

from collections import Counter
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.attributes import with_no_row
from imcb.network.graph import Network
from imcb.options.arguments import Arguments
from imcb.output.destinations import saving, writable
from imcb.planning.instance import Instance
from imcb.readers.questions import flags, settled
from imcb.support.safe_csv import write_rows


def inspect(arguments: Arguments) -> dict[str, Any]:
    """Return the fields of `imcb inspect --json`, and write the communities if that was asked."""
    grouped = arguments["communities"] is not None or bool(arguments["group_by"])
    destination = None
    if arguments["output"] is not None:
        if not grouped:
            raise InputError("--output writes each node's community, so it needs --communities")
        destination = writable("output", arguments["output"], arguments.input_files())

    instance = Instance(arguments)
    facts = _network_facts(instance.network)
    if grouped:
        partition = instance.partition
        sized = zip(partition.names, partition.sizes.tolist(), strict=True)
        facts["communities"] = [{"id": name, "size": size} for name, size in sized]
        if destination is not None:
            settled(instance.inputs.questions)
            homes = (partition.names[number] for number in partition.community.tolist())
            rows = zip(instance.network.labels, homes, strict=True)
            with saving(destination):
                write_rows(destination, ["node", "community"], rows)
    questions = [{"question": q, "answers": q.advice(flags)} for q in instance.inputs.questions]
    return {**facts, "notes": instance.inputs.notes, "questions": questions}


def _network_facts(network: Network) -> dict[str, Any]:
    graph = network.graph
    into, out_of, weight = graph.incoming.degree, graph.out_degree, graph.incoming.weight
    return {
        **network.read,
        "nodes": graph.nodes,
        "arcs": graph.arcs,
        "isolated_nodes": int(np.count_nonzero(into + out_of == 0)),
        "max_out_degree": int(out_of.max(initial=0)),
        "max_in_degree": int(into.max(initial=0)),
        "min_probability": float(weight.min()) if graph.arcs else None,
        "max_probability": float(weight.max()) if graph.arcs else None,
        "attributes": {
            name: dict(Counter(with_no_row(network, name)).most_common())
            for name in network.attributes
        },
    }
