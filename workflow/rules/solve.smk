# Seed sets and their scores. A job does a batch of runs, and keeps each one in the study's store.

BATCH = "{dataset}/{model}/{batch}.{key}"


rule choose_seeds:
    input:
        network=lambda w: file_of(PLAN.network(w.dataset), "npz"),
        partition=lambda w: file_of(PLAN.partition(w.dataset), "npz"),
        grouping=lambda w: file_of(PLAN.partition(w.dataset), "jsonl"),
        sets=lambda w: awaited(batch(w), PLAN.shards_of(batch(w).task).values(), "npz"),
        kernels=lambda w: awaited(batch(w), [PLAN.kernels] if "proving" in w.batch else [], "done"),
        checked=lambda w: awaited(batch(w), [PLAN.check], "done"),
        store=f"{RESULTS}/store/runs",
        failures=f"{RESULTS}/store/failures",
    output:
        f"{JOBS}/{BATCH}.jsonl",
    log:
        f"{LOGS}/{BATCH}.log",
    benchmark:
        f"{LOGS}/{BATCH}.tsv"
    # The long jobs go first, so that short ones fill the gaps at the end.
    priority: lambda w: {"simulating": 2, "proving": 0}.get(w.batch.partition("-")[0], 1)
    conda:
        ENVIRONMENT
    threads: threads_for(solving_need)
    resources:
        **memory_and_time(solving_need),
    params:
        job=batch,
        shards=lambda w: PLAN.shard_files(batch(w).task),
        files=lambda w: PLAN.files.results,
        may_retry=ASKED.may_retry,
    message:
        "Choosing seeds on {wildcards.dataset}, {wildcards.model}: {wildcards.batch}"
    script:
        "../../scripts/choose_seeds.py"


# The experiments on the paper's argument, which only a study with the paper's grid asks for.
rule measure_argument:
    input:
        networks=of_each_dataset(PLAN.network, "npz", PLAN.argued_on),
        partitions=of_each_dataset(PLAN.partition, "npz", PLAN.argued_on),
        kernels=lambda w: awaited(PLAN.argument, [PLAN.kernels], "done"),
    output:
        f"{JOBS}/argument.{{key}}.jsonl",
    log:
        f"{LOGS}/argument.{{key}}.log",
    benchmark:
        f"{LOGS}/argument.{{key}}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=15,
    params:
        job=lambda w: PLAN.argument,
    message:
        "Testing the paper's argument"
    script:
        "../../scripts/measure_argument.py"
