"""Run the report's notebooks on a copy of the summaries, and keep all that they write."""

import os
import sys
from typing import Any

from imcb.study.jobs import bundles
from imcb.study.jobs.job import running
from imcb.study.jobs.publishing import PAGE, add_networks
from imcb.study.report.build import write_report

snakemake: Any

# In a conda environment, imcb is found only on the path that Snakemake gave this script.
os.environ["PYTHONPATH"] = os.pathsep.join(sys.path)

job, inputs, output = snakemake.params.job, snakemake.input, snakemake.output[0]
with (
    running(job, snakemake.log[0], output, "Rendering the report") as unchanged,
    bundles.scratch_folder(snakemake.config["name"]) as folder,
):
    bundles.unpack(inputs.summaries, folder)
    add_networks(folder, snakemake.params.datasets, inputs.networks)
    given = bundles.files_in(folder)
    write_report(folder, job.task, folder / PAGE, snakemake.threads)
    unchanged()
    bundles.pack(
        output, {n: path for n, path in bundles.files_in(folder).items() if n not in given}
    )
