"""Draw a range of the RR sets of one dataset and model."""

from typing import Any

from imcb.diffusion.models import prepare
from imcb.network.storage import load_network
from imcb.study.jobs.job import running
from imcb.study.jobs.sampling import draw

snakemake: Any

output, params = snakemake.output, snakemake.params
with running(snakemake.log[0], params.key, output.receipt) as job:
    diffusion = prepare(load_network(snakemake.input.network), params.model)
    sets, seconds = draw(diffusion, params.sets, params.seed, snakemake.threads)
    job.content = {"seconds": seconds}
    job.check_unchanged()
    sets.save(output.sets)
