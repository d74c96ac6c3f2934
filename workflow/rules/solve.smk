# Seed sets and their scores. The wildcard `batch` lists a job's runs: see imcb/study/batches.py.


rule choose_seeds:
    input:
        unpack(sampled_sets),
        network=NETWORK,
        partition=PARTITION,
        # Greedy takes longest and compiles its own few kernels, so it starts at once.
        kernels=lambda w: [] if is_greedy(w) else ancient(KERNELS),
    output:
        seeds=SEEDS,
    log:
        f"{LOGS}/{CELL}/seeds/{{batch}}.log",
    benchmark:
        f"{LOGS}/{CELL}/seeds/{{batch}}.tsv"
    priority: lambda w: 2 if is_greedy(w) else 1
    conda:
        conda_env
    threads: threads_for(solving_need)
    resources:
        mem_mb=memory_for(solving_need),
        runtime=minutes_for(solving_need),
    params:
        runs=runs_of,
        rounding=config["rounding"],
        seed=config["seed"],
        code=lambda w: solving_code(w.model, Batch.named(w.batch)),
    message:
        "Choosing seeds on {wildcards.dataset}, {wildcards.model}: {wildcards.batch}"
    script:
        "../../scripts/choose_seeds.py"


rule score_seeds:
    input:
        seeds=seed_files,
        network=NETWORK,
        partition=PARTITION,
        kernels=ancient(KERNELS),
    output:
        scores=SCORES,
        archive=update(f"{JOBS}/{CELL}/score-archive.json"),
    log:
        f"{LOGS}/{CELL}/scores.log",
    benchmark:
        f"{LOGS}/{CELL}/scores.tsv"
    conda:
        conda_env
    threads: threads_for(scoring_need)
    resources:
        mem_mb=memory_for(scoring_need),
        runtime=minutes_for(scoring_need),
    params:
        model=lambda w: GRID.model(w.model),
        scoring={"cascades": config["score_runs"], "seed": config["seed"]},
        code=lambda w: code("score_seeds", GRID.model(w.model)),
        # A failed job deletes its seeds, and with them the record of how they were chosen.
        solving=lambda w: [solving_code(w.model, batch) for batch in batches_of(**w)],
        rounding=config["rounding"],
    message:
        "Scoring seeds on {wildcards.dataset}, {wildcards.model}"
    script:
        "../../scripts/score_seeds.py"
