"""The SLURM profile, on a real cluster of two nodes."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from study_runner import ROOT, RUNS, result_bytes, rows, run, snakemake, write_config

pytestmark = pytest.mark.slurm


def test_a_cluster_gives_the_same_bytes_as_a_local_run(tmp_path):
    if os.geteuid() or not all(map(shutil.which, ("slurmctld", "slurmd", "munged", "ip"))):
        pytest.skip("needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2")
    local, cluster = tmp_path / "local", tmp_path / "cluster"
    # The executor names a job after its wildcards, and SLURM refuses a long name.
    program = {
        "name": "a-name-as-long-as-any-that-the-schema-lets-an-algorithm-have-064",
        "command": "echo {node}",
        "parameters": {"node": list(range(30))},
    }
    dataset = {"name": "karate-club", "weights": ["wc"], "direction": ["undirected"]}
    study = {"datasets": [dataset], "algorithms": ["imcb", "greedy", program], "replicates": 1}
    write_config(local, **study, beta=[0.1, 0.2])
    snakemake(local, RUNS)

    def on_the_cluster(name, retries=0, **keys):
        """Return the node of each job that completed."""
        write_config(cluster, **{**study, **keys}, shard_size=2000)
        run(
            [
                *("bash", Path(__file__).with_name("with_slurm.sh"), tmp_path / name),
                *(sys.executable, "-m", "snakemake", RUNS, "--snakefile", ROOT / "Snakefile"),
                *("--workflow-profile", "slurm", "--configfile", "study.yaml"),
                *("--retries", retries, "--config", "score_runs=500", "--config", "seed=2020"),
                *("--seconds-between-status-checks", "2"),
            ],
            cluster,
        )
        log = (tmp_path / name / "jobs.log").read_text()
        return re.findall(r"JobState=COMPLETED .* NodeList=(\w+)", log)

    # Network, communities, kernels, two shards and three batches.
    nodes = on_the_cluster("begun")
    assert len(nodes) == 8 and set(nodes) == {"first", "second"}
    # The three batches, for their runs at the new β.
    assert len(on_the_cluster("grown", beta=[0.1, 0.2])) == 3
    assert result_bytes(cluster) == result_bytes(local)

    # This stands for a program that the system kills unless its job has over 2,000 MB.
    hungry = "scontrol show job $SLURM_JOB_ID | grep -q 'mem=[2-9]' || kill -9 $$; echo 0"
    entry = {"name": "hungry", "command": ["sh", "-c", hungry], "memory": 1}
    assert len(on_the_cluster("retried", 1, algorithms=[entry], on_error="record")) == 1
    assert [row["algorithm"] for row in rows(cluster / RUNS)] == ["hungry"]
    assert "JobState=FAILED" in (tmp_path / "retried/jobs.log").read_text()
