"""What `imcb inspect` finds out about a network."""

from collections import Counter
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.output.destinations import saving, writable
from imcb.readers.inputs import Inputs, check_communities, method_named
from imcb.readers.options import Reading, check_reading
from imcb.support.checks import whole_number
from imcb.support.safe_csv import write_rows


def inspect_network(
    path: str, reading: Reading, communities: str | None, seed: int, output: str | None
) -> dict[str, Any]:
    """Count what was read. `output` names a node,community file to write."""
    check_reading(reading)
    check_communities(communities)
    grouped = communities is not None or bool(reading.get("group_by"))
    whole_number("seed", seed, 0)
    destination = None
    if output is not None:
        if not grouped:
            raise InputError("--output writes each node's community, so it needs --communities")
        read = [path, None if method_named(communities) else communities, reading.get("nodes")]
        destination = writable("output", output, filter(None, read))

    inputs = Inputs(path, reading)
    graph = inputs.network.graph
    into, out_of, weight = graph.incoming.degree, graph.out_degree, graph.incoming.weight
    facts: dict[str, Any] = {
        **inputs.network.read,
        "nodes": graph.nodes,
        "arcs": graph.arcs,
        "isolated_nodes": int(np.count_nonzero(into + out_of == 0)),
        "max_out_degree": int(out_of.max(initial=0)),
        "max_in_degree": int(into.max(initial=0)),
        "min_probability": float(weight.min()) if graph.arcs else None,
        "max_probability": float(weight.max()) if graph.arcs else None,
        "attributes": {
            name: dict(Counter(values).most_common())
            for name, values in inputs.network.attributes.items()
        },
    }
    if grouped:
        partition = inputs.partition(communities, seed, needed=True)
        sized = zip(partition.names, partition.sizes.tolist(), strict=True)
        facts["communities"] = [{"id": name, "size": size} for name, size in sized]
        if destination is not None:
            names = (partition.names[number] for number in partition.community.tolist())
            with saving(destination):
                rows = zip(inputs.network.labels, names, strict=True)
                write_rows(destination, ["node", "community"], rows)
    return {**facts, "notes": inputs.notes}
