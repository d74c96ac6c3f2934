# Seed sets and their scores. A job does a batch of runs, and keeps each one in the study's store.

STORE = f"{RESULTS}/store/runs"
FAILURES = f"{RESULTS}/store/failures"
BATCH = "{dataset}/{model}/{batch}.{key}"


# Snakemake empties a job's output before the job starts. These two rules read no file, so they run
# only in a new folder and when they are forced, as by --forceall.
rule empty_store:
    input:
        emptied_with_all_runs,
    output:
        touch(directory(STORE)),
    log:
        f"{LOGS}/store.log",
    priority: 4
    conda:
        conda_env
    message:
        "Starting afresh in {output}"
    shell:
        "echo Emptied >{log:q}"


use rule empty_store as forget_failures with:
    output:
        touch(directory(FAILURES)),
    log:
        f"{LOGS}/failures.log",


localrules:
    empty_store,
    forget_failures,


rule choose_seeds:
    input:
        unless_current("choose_seeds", lambda w: solving(w).key),
        unpack(files_to_solve),
        store=STORE,
        failures=FAILURES,
    output:
        receipt=f"{JOBS}/{BATCH}.jsonl",
    log:
        f"{LOGS}/{BATCH}.log",
    benchmark:
        f"{LOGS}/{BATCH}.tsv"
    # The long jobs go first, so that short ones fill the gaps at the end.
    priority: lambda w: {"simulating": 2, "proving": 0}.get(w.batch.partition("-")[0], 1)
    conda:
        conda_env
    threads: threads_for(solving_need)
    resources:
        **memory_and_time(solving_need),
    params:
        solving=solving,
    message:
        "Choosing seeds on {wildcards.dataset}, {wildcards.model}: {wildcards.batch}"
    script:
        "../../scripts/choose_seeds.py"
