"""The SLURM profile, on a real cluster of one node."""

import os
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
    write_config(local)
    snakemake(local, RUNS)

    write_config(cluster, shard_size=3000)
    run(
        [
            *("bash", Path(__file__).with_name("with_slurm.sh"), tmp_path),
            *(sys.executable, "-m", "snakemake", RUNS, "--snakefile", ROOT / "Snakefile"),
            *("--workflow-profile", "slurm", "--configfile", "study.yaml", "--retries", "0"),
            *("--seconds-between-status-checks", "2"),
        ],
        cluster,
    )
    assert result_bytes(cluster) == result_bytes(local)
    # Network, communities, kernels, two shards and their merge, two batches, and the scores.
    assert (tmp_path / "jobs.log").read_text().count("JobState=COMPLETED") == 9
