# RR sets. Each dataset and model has one endless sequence of them, and a shard holds a range of it.

SHARD = "{dataset}/{model}/rr-sets/{first}-{stop}.{key}"


# Fills numba's cache, so that the jobs which start together do not each compile the same kernels.
rule compile_kernels:
    output:
        touch(f"{JOBS}/kernels.{{key}}.done"),
    log:
        f"{LOGS}/kernels.{{key}}.log",
    benchmark:
        f"{LOGS}/kernels.{{key}}.tsv"
    priority: 4
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=15,
    params:
        job=lambda w: PLAN.kernels,
    message:
        "Compiling the kernels, unless they are cached"
    script:
        "../../scripts/compile_kernels.py"


rule sample_rr_sets:
    input:
        network=lambda w: file_of(PLAN.network(w.dataset), "npz"),
        kernels=lambda w: awaited(shard(w), [PLAN.kernels], "done"),
        checked=lambda w: awaited(shard(w), [PLAN.check], "done"),
    output:
        sets=f"{JOBS}/{SHARD}.npz",
        cost=f"{JOBS}/{SHARD}.jsonl",
    log:
        f"{LOGS}/{SHARD}.log",
    benchmark:
        f"{LOGS}/{SHARD}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    threads: threads_for(sampling_need)
    resources:
        **memory_and_time(sampling_need),
    params:
        job=shard,
    message:
        "Drawing RR sets on {wildcards.dataset}, {wildcards.model}"
    script:
        "../../scripts/sample_rr_sets.py"
