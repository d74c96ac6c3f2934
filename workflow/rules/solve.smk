# Seed sets and their scores, for each dataset and model.


rule choose_seeds:
    input:
        unpack(sampled_sets),
        network=NETWORK,
        partition=PARTITION,
        # Greedy takes longest and compiles its own few kernels, so it starts at once.
        kernels=lambda w: [] if w.batch == "greedy" else ancient(KERNELS),
    output:
        seeds=SEEDS,
    log:
        f"{LOGS}/{CELL}/seeds-{{batch}}.log",
    benchmark:
        f"{LOGS}/{CELL}/seeds-{{batch}}.tsv"
    priority: lambda w: 2 if w.batch == "greedy" else 1
    conda:
        conda_env
    threads: threads_for(solving_need)
    resources:
        mem_mb=memory_for(solving_need),
        runtime=minutes_for(solving_need),
    params:
        runs=runs_of,
        settings=lambda w: GRID.settings(runs_of(w)),
        rounding=config["rounding"],
        seed=config["seed"],
        code=lambda w: code("choose_seeds", GRID.model(w.model), *(r.algorithm for r in runs_of(w))),
    message:
        "Choosing seeds on {wildcards.dataset}, {wildcards.model}: {wildcards.batch}"
    script:
        "../../scripts/choose_seeds.py"


rule score_seeds:
    input:
        seeds=lambda w: expand(SEEDS, batch=batches_of(w), **w),
        network=NETWORK,
        partition=PARTITION,
        kernels=ancient(KERNELS),
    output:
        scores=SCORES,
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
        scoring={"cascades": config["score_runs"], "seed": config["seed"]},
        code=lambda w: code("score_seeds", GRID.model(w.model)),
    message:
        "Scoring seeds on {wildcards.dataset}, {wildcards.model}"
    script:
        "../../scripts/score_seeds.py"
