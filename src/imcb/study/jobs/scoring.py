"""Scoring the seed sets of one dataset and model on fresh cascades.

Scoring a batch takes less time than starting a job, so one job scores all the batches. It keeps
what it has computed in an archive, an output that Snakemake's `update` flag leaves in place. So it
scores only the batches that are new or were solved again.
"""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from imcb.diffusion.base import Diffusion
from imcb.diffusion.scoring import score
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.study.jobs.runs import Run, read_record, write_record
from imcb.support.files import PathLike

Record = Mapping[str, Any]
Records = Sequence[Record]


def score_batches(
    seed_files: Sequence[str],
    archive: PathLike,
    method: str,
    add_scores: Callable[[Records], Iterable[Record]],
) -> list[Record]:
    """Return the scored records of these batches, and bring the archive up to date.

    `method` stands for the code and the settings of scoring; scores by another method are dropped.
    A batch that was solved again is always scored again, since its file holds new running times.
    """
    stored = read_record(archive) if Path(archive).exists() else {}
    asked = {file: hashlib.sha256(Path(file).read_bytes()).hexdigest() for file in seed_files}
    batches = stored["batches"] if stored.get("method") == method else {}
    # A job that runs on the very same batches as last time was forced to, and scores them all.
    forced = stored.get("asked") == asked
    for file, digest in asked.items():
        if forced or batches.get(file, {}).get("digest") != digest:
            batches[file] = {"digest": digest, "records": list(add_scores(read_record(file)))}
    write_record(archive, {"method": method, "asked": asked, "batches": batches})
    return [record for file in seed_files for record in batches[file]["records"]]


def score_records(
    records: Records,
    diffusion: Diffusion,
    network: Network,
    partition: Partition,
    *,
    cascades: int,
    seed: int,
    threads: int,
) -> Iterator[dict[str, Any]]:
    """Add scores and node labels to the records of `choose_seeds`."""
    for record in records:
        nodes = np.array(record["nodes"], dtype=np.int32)
        stream = Run.from_json(record["run"]).scoring_seed(seed)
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
