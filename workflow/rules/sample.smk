# RR sets. Each dataset and model has one endless sequence of them, and a file holds a range of it.


# Fills numba's cache once for a new study. Nothing may make this rule rerun, so it has no script
# and no tracked params: Snakemake would then skip checking the jobs that take its output as ancient.
rule compile_kernels:
    output:
        touch(KERNELS),
    log:
        f"{LOGS}/kernels.log",
    benchmark:
        f"{LOGS}/kernels.tsv"
    priority: 3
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


rule sample_rr_sets:
    input:
        network=NETWORK,
        kernels=ancient(KERNELS),
    output:
        **sets_named(""),
    log:
        f"{LOGS}/{CELL}/rr-sets/{{first}}-{{stop}}.log",
    benchmark:
        f"{LOGS}/{CELL}/rr-sets/{{first}}-{{stop}}.tsv"
    priority: 2
    conda:
        conda_env
    threads: threads_for(sampling_need)
    resources:
        mem_mb=memory_for(sampling_need),
        runtime=minutes_for(sampling_need),
    params:
        model=lambda w: GRID.model(w.model),
        sets=sets_to_draw,
        seed=config["seed"],
        code=lambda w: code("sample_rr_sets", GRID.model(w.model)),
    message:
        "Drawing RR sets on {wildcards.dataset}, {wildcards.model}"
    script:
        "../../scripts/sample_rr_sets.py"


use rule sample_rr_sets as sample_shard with:
    output:
        **{name: temp(path) for name, path in sets_named("-shard").items()},
    log:
        f"{LOGS}/{CELL}/rr-sets/{{first}}-{{stop}}-shard.log",
    benchmark:
        f"{LOGS}/{CELL}/rr-sets/{{first}}-{{stop}}-shard.tsv"


rule merge_rr_sets:
    input:
        sets=lambda w: shard_files(w, "sets"),
        seconds=lambda w: shard_files(w, "seconds"),
    output:
        **sets_named("-by-{size}"),
    log:
        f"{LOGS}/{CELL}/rr-sets/{{first}}-{{stop}}-by-{{size}}.log",
    benchmark:
        f"{LOGS}/{CELL}/rr-sets/{{first}}-{{stop}}-by-{{size}}.tsv"
    conda:
        conda_env
    resources:
        mem_mb=memory_for(merging_need),
        runtime=minutes_for(merging_need),
    params:
        # The shards are deleted, and with them the record of what they were drawn from.
        seed=config["seed"],
        code=lambda w: (code("merge_rr_sets"), code("sample_rr_sets", GRID.model(w.model))),
    message:
        "Merging the RR sets of {wildcards.dataset}, {wildcards.model}"
    script:
        "../../scripts/merge_rr_sets.py"
