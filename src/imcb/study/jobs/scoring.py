"""Scoring the seed sets of one job on fresh cascades."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from imcb.diffusion.models import prepare
from imcb.diffusion.scoring import score
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.study.jobs.runs import Run


def score_records(
    records: Sequence[Mapping[str, Any]],
    network: Network,
    partition: Partition,
    *,
    cascades: int,
    seed: int,
    threads: int,
) -> Iterator[dict[str, Any]]:
    """Add scores and labels to the records of `choose_seeds`, which share their model.

    They come back in order of β.
    """
    diffusion = prepare(network, Run(*records[0]["run"]).model)
    for record in sorted(records, key=lambda record: Run(*record["run"]).beta):
        nodes = np.array(record["nodes"], dtype=np.int32)
        stream = Run(*record["run"]).scoring_seed(seed)
        result = score(diffusion, nodes, partition.community, cascades, stream, threads)
        spent = np.bincount(partition.community[nodes], minlength=len(partition.names))
        yield {
            **record,
            "seeds": [network.labels[node] for node in record["nodes"]],
            "spent": spent.tolist(),
            "spread": result.spread,
            "spread_se": result.spread_se,
            "coverage": result.coverage.tolist(),
            "coverage_ratio": result.coverage_ratio,
            "min_coverage": result.min_coverage,
        }
