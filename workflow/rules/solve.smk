# Seed sets and their scores, for each dataset, model and β.


rule choose_seeds:
    input:
        unpack(sampled_sets),
        network=NETWORK,
        partition=PARTITION,
        kernels=ancient(KERNELS),
    output:
        seeds=f"{JOBS}/{CELL}/seeds-{{batch}}.json",
    log:
        f"{LOGS}/{CELL}/seeds-{{batch}}.log",
    benchmark:
        f"{LOGS}/{CELL}/seeds-{{batch}}.tsv"
    priority: 1
    conda:
        conda_env
    threads: threads_for(solving_need)
    resources:
        mem_mb=memory_for(solving_need),
        runtime=minutes_for(solving_need),
    params:
        runs=runs_of,
        settings=lambda w: PLAN.settings(runs_of(w)),
        rounding=config["rounding"],
        seed=config["seed"],
        code=lambda w: code("choose_seeds", PLAN.model(w.model), *(r.algorithm for r in runs_of(w))),
    message:
        "Choosing seeds on {wildcards.dataset}, {wildcards.model}, β={wildcards.beta}: {wildcards.batch}"
    script:
        "../../scripts/choose_seeds.py"


rule score_seeds:
    input:
        seeds=lambda w: expand(rules.choose_seeds.output.seeds, batch=batches_of(w), **w),
        network=NETWORK,
        partition=PARTITION,
        kernels=ancient(KERNELS),
    output:
        scores=f"{JOBS}/{CELL}/scores.json",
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
        code=lambda w: code("score_seeds", PLAN.model(w.model)),
    message:
        "Scoring seeds on {wildcards.dataset}, {wildcards.model}, β={wildcards.beta}"
    script:
        "../../scripts/score_seeds.py"
