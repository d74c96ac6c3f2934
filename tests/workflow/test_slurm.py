"""The SLURM profile, on a real cluster of two nodes."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from study_runner import ROOT, RUNS, result_bytes, run, snakemake, write_config

pytestmark = pytest.mark.slurm


def test_a_cluster_gives_the_same_bytes_as_a_local_run(tmp_path):
    if os.geteuid() or not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "ip"))):
        pytest.skip("needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2")
    local, cluster = tmp_path / "local", tmp_path / "cluster"
    study = {"algorithms": ["imcb", "greedy"], "replicates": 1}
    write_config(local, **study, beta=[0.1, 0.2])
    snakemake(local, RUNS)

    def on_the_cluster(name, **keys):
        """Return the node of each job that completed."""
        write_config(cluster, **study, shard_size=2000, **keys)
        run(
            [
                *("bash", Path(__file__).with_name("with_slurm.sh"), tmp_path / name),
                *(sys.executable, "-m", "snakemake", RUNS, "--snakefile", ROOT / "Snakefile"),
                *("--workflow-profile", "slurm", "--configfile", "study.yaml", "--retries", "0"),
                *("--seconds-between-status-checks", "2"),
            ],
            cluster,
        )
        log = (tmp_path / name / "jobs.log").read_text()
        return re.findall(r"JobState=COMPLETED .* NodeList=(\w+)", log)

    # Network, communities, kernels, two shards and their merge, two batches, and the scores.
    nodes = on_the_cluster("begun")
    assert len(nodes) == 9 and set(nodes) == {"first", "second"}
    # Two batches at the new β, and their scores.
    assert len(on_the_cluster("grown", beta=[0.1, 0.2])) == 3
    assert result_bytes(cluster) == result_bytes(local)
