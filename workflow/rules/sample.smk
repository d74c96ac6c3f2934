# RR sets. Each dataset and model has one endless sequence of them, and a shard holds a range of it.

KERNELS = f"{JOBS}/kernels.done"
SHARD = f"{JOBS}/{{dataset}}/{{model}}/rr-sets/{{first}}-{{stop}}.{{key}}"


# Fills numba's cache, so that the jobs which start together do not each compile the same kernels.
rule compile_kernels:
    output:
        touch(KERNELS),
    log:
        f"{LOGS}/kernels.log",
    benchmark:
        f"{LOGS}/kernels.tsv"
    priority: 4
    conda:
        conda_env
    resources:
        mem_mb=1500,
        runtime=15,
    params:
        python=lambda w, output: sys.executable,
    message:
        "Compiling the kernels, unless they are cached"
    shell:
        '{params.python} -c "from imcb.solvers.warm_up import *; compile_kernels()" >{log:q} 2>&1'


# Shards are too large to check at every start. A job that finds one damaged draws its sets again.
rule sample_rr_sets:
    input:
        unpack(lambda w: network_files(w.dataset)),
        kernels=KERNELS,
        checked=ancient(GATHERED),
    output:
        sets=f"{SHARD}.npz",
        receipt=f"{SHARD}.jsonl",
    log:
        f"{LOGS}/{{dataset}}/{{model}}/rr-sets/{{first}}-{{stop}}.{{key}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/{{model}}/rr-sets/{{first}}-{{stop}}.{{key}}.tsv"
    priority: 2
    conda:
        conda_env
    threads: threads_for(sampling_need)
    resources:
        **memory_and_time(sampling_need),
    params:
        key=lambda w: PLAN.shard(cell_of(w), sets_to_draw(w)),
        model=lambda w: cell_of(w).model,
        sets=sets_to_draw,
        seed=lambda w: cell_of(w).sampling_seed(config["seed"]),
    message:
        "Drawing RR sets on {wildcards.dataset}, {wildcards.model}"
    script:
        "../../scripts/sample_rr_sets.py"
