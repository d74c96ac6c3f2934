"""Copy the current summaries, or the current report, to their documented names."""

from typing import Any

from imcb.study.jobs import bundles
from imcb.study.jobs.job import running
from imcb.study.jobs.publishing import Published, add_networks

snakemake: Any

inputs, job = snakemake.input, snakemake.params.publishing
with (
    running(job, snakemake.log[0], inputs.bundle, "Publishing"),
    bundles.scratch_folder("new") as folder,
):
    task = job.task
    bundles.unpack(inputs.bundle, folder)
    add_networks(folder, task.datasets, inputs.get("networks", ()))
    published = Published(task.results, task.page, task.inputs)
    published.publish(job.name, job.key, bundles.files_in(folder), task.reserved)
    published.remove_outdated(task.stems_in_use)
