"""Draw a range of the RR sets of one dataset and model."""

from dataclasses import asdict
from typing import Any

from imcb.diffusion.models import prepare
from imcb.network.storage import load_network
from imcb.study.jobs.job import running
from imcb.study.jobs.sampling import draw
from imcb.study.store import write_record

snakemake: Any

job, output = snakemake.params.job, snakemake.output
doing = f"Drawing RR sets on {snakemake.wildcards.dataset}"
with running(job, snakemake.log[0], output.sets, doing) as unchanged:
    model, numbers, stream = job.task
    diffusion = prepare(load_network(snakemake.input.network), model)
    sets, cost = draw(diffusion, numbers, stream, snakemake.threads)
    unchanged()
    sets.save(output.sets)
    write_record(output.cost, asdict(cost))
