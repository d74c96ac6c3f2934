"""From a dataset to the network and the partition that the other jobs load."""

import hashlib
import random
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from imcb.errors import InputError
from imcb.network.attributes import group_by
from imcb.network.communities import (
    METHODS,
    Partition,
    detect_communities,
    partition_from_mapping,
    partition_from_names,
)
from imcb.network.graph import Network
from imcb.options.reading import NETWORK
from imcb.readers.building import build_network
from imcb.readers.networks import as_network, read_edges
from imcb.readers.nodes.attributes import attach_nodes
from imcb.readers.nodes.budget_files import read_budgets
from imcb.readers.nodes.communities import read_communities
from imcb.readers.questions import naming_keys, settled
from imcb.study.config.catalogue import KNOWN, PAPERS, PLANTED, PUBLISHED_GROUPS, source_of
from imcb.study.config.privacy import secrets_in, shareable
from imcb.study.datasets.checking import edge_checksum
from imcb.study.datasets.named import communities_of, edges_of
from imcb.study.jobs.bundles import scratch_folder
from imcb.study.jobs.solving.functions import check_call
from imcb.study.jobs.solving.isolation import RunFailed
from imcb.study.jobs.solving.sandbox import Sandbox
from imcb.study.plan.files import Files
from imcb.study.plan.reads import Sources
from imcb.study.plan.stored import Grouping
from imcb.support.plugins import load_function

Task = Mapping[str, Any]


@naming_keys()
def read_dataset(task: Task, results: Path, log: Path) -> tuple[Network, dict[str, Any]]:
    """Return the network, and what the summary files and the checks of the grid need to know.

    `task` has the keys of the dataset's entry. `results` is the folder of all studies' results.
    """
    options = {o.name: task[o.name] for o in NETWORK if o.name in task}
    direction, weights, reads = options.pop("direction"), options.pop("weights"), []
    if "use" in task:
        sources = Sources([task["code"]], Files(results))
        network, read = _made_by_function(task, sources, log)
        checksum, reads = _digest(*network.graph.incoming[:2]), [(sources.code, read)]
    else:
        if source := source_of({"name": task["entry"], **task}):
            edges, direction = edges_of(source), direction or source.direction
        else:
            edges = read_edges(task["network"], weights=weights, **options)
        network = build_network(edges, direction=direction, weights=weights)
        checksum = edge_checksum(edges)
    if "nodes" in task:
        column, encoding = task.get("node_column"), task.get("encoding")
        network = attach_nodes(network, task["nodes"], column, encoding=encoding)
    network = replace(network, notes=tuple(settled(network.notes, task.get("confirm"))))
    return network, {
        "nodes": network.nodes,
        "edges": len(network.graph.pairs()),
        "arcs": network.arcs,
        "direction": network.read["direction"],
        "weights": network.read["weights"],
        "checksum": checksum,
        "paper_dataset": {s.checksum: s.number for s in PAPERS.values()}.get(checksum),
        "cautions": list(network.read.get("cautions", ())),
        "against_lt": _why_not_lt(network),
        "reads": reads,
    }


def _made_by_function(task: Task, sources: Sources, log: Path) -> tuple[Network, Any]:
    def make(*given: object) -> Network:
        check_call(task["use"], 0, task["parameters"])
        # A generator that is given no seed of its own then still makes the same network each time.
        random.seed(task["seed"])
        np.random.seed(task["seed"] % 2**32)  # noqa: NPY002
        made = load_function(task["use"])(**task["parameters"])
        with naming_keys():
            network = as_network(made, **{o.name: task[o.name] for o in NETWORK if o.name in task})
            return replace(network, notes=tuple(settled(network.notes, task.get("confirm"))))

    with scratch_folder("dataset") as scratch:
        sandbox = Sandbox(scratch, task["folders"], [task["use"]])
        ended, reads, _ = sandbox.run(make, sources, log.with_suffix(".function.log"))
    if isinstance(ended.answer, RunFailed):
        reason = shareable(ended.answer.reason, secrets_in((), task["parameters"]))
        raise InputError(f"datasets: {task['entry']}: {reason}")
    return ended.answer, reads


@naming_keys()
def find_communities(task: Task, network: Network, notes: list[str]) -> tuple[Partition, Grouping]:
    """Find the communities by a method, from a file, from node attributes, or make just one."""
    how, encoding = task["communities"], task.get("encoding")
    if how is None:
        partition = partition_from_names(["all"] * network.nodes)
    elif isinstance(how, list):
        partition = group_by(network, how, notes)
    elif how in METHODS:
        partition = detect_communities(network, how, task["seed"])
    elif how in (PLANTED, PUBLISHED_GROUPS):
        brought = communities_of(KNOWN[task["entry"]])
        partition = partition_from_mapping(network, brought, task["entry"])
    else:
        partition = read_communities(how, network, notes, encoding=encoding)
    budgets = None
    if "budgets" in task:
        budgets = read_budgets(task["budgets"], partition, notes, encoding=encoding).tolist()
        if not any(budgets):
            raise InputError(f"{task['budgets']}: every budget is 0")
    notes[:] = settled(notes, task.get("confirm"))
    content = [_digest(array) for array in (*network.graph.incoming, partition.community)]
    return partition, Grouping(content=content, sizes=partition.sizes.tolist(), budgets=budgets)


def _digest(*arrays: np.ndarray) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _why_not_lt(network: Network) -> str:
    if network.read["weights"] in ("wc", "counts"):  # they sum to 1, so numba need not be imported
        return ""
    from imcb.diffusion.models import prepare

    try:
        prepare(network, "lt")
    except InputError as error:
        return str(error)
    return ""
