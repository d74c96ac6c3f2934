# The summary files, and the tables, figures, verdicts and page that are made from them.

NUMBERS = [2, 3, 4, 5]
FURTHER = ["optimum", "network", "worst-off", "balancing", "time", "headline"]
FIGURES = [*expand("figure{n}", n=NUMBERS), *FURTHER, *expand("sweep-{key}", key=GRID.swept_keys())]


rule collect_results:
    input:
        scores=[SCORES.format(**cell) for cell in CELLS],
        # Not read here. They bring the scores up to date in a folder that has come without
        # Snakemake's records, such as a copy.
        seeds=lambda w: [path for cell in CELLS for path in seed_files(cell)],
        facts=expand(FACTS, dataset=GRID.datasets),
        partitions=expand(PARTITION, dataset=GRID.datasets),
    output:
        runs=f"{RESULTS}/runs.csv",
        sweeps=f"{RESULTS}/sweeps.csv",
        coverage=f"{RESULTS}/coverage.csv",
        paths=f"{RESULTS}/paths.csv",
        timings=f"{RESULTS}/timings.csv",
        budgets=f"{RESULTS}/budgets.csv",
        datasets=f"{RESULTS}/datasets.csv",
        provenance=f"{RESULTS}/provenance.json",
    log:
        f"{LOGS}/collect.log",
    benchmark:
        f"{LOGS}/collect.tsv"
    localrule: True
    conda:
        conda_env
    resources:
        mem_mb=memory_for(summary_need),
        runtime=minutes_for(summary_need),
    params:
        config={**config, "datasets": GRID.credited_datasets()},
        rule_graph=lambda w: rule_graph(),
        code=code("collect_results"),
        # A failed job deletes its scores, and with them the record of the code that made them.
        code_of_runs=code_of_runs(),
    message:
        "Collecting the results"
    script:
        "../../scripts/collect_results.py"


SUMMARIES = {
    **rules.collect_results.output,
    "networks": expand(NETWORK, dataset=GRID.datasets),
    "communities": expand(COMMUNITIES, dataset=GRID.datasets),
}


rule make_tables:
    input:
        **SUMMARIES,
    output:
        expand(f"{RESULTS}/tables/table{{n}}.{{kind}}", n=NUMBERS, kind=["csv", "tex"]),
    log:
        f"{LOGS}/tables.log",
    benchmark:
        f"{LOGS}/tables.tsv"
    localrule: True
    conda:
        conda_env
    resources:
        mem_mb=memory_for(summary_need),
        runtime=minutes_for(summary_need),
    params:
        code=report_code("make_tables"),
    message:
        "Making the tables"
    script:
        "../../scripts/make_tables.py"


rule plot_figures:
    input:
        **SUMMARIES,
    output:
        expand(f"{RESULTS}/figures/{{name}}.{{kind}}", name=FIGURES, kind=["svg", "pdf", "png"]),
    log:
        f"{LOGS}/figures.log",
    benchmark:
        f"{LOGS}/figures.tsv"
    conda:
        conda_env
    resources:
        mem_mb=memory_for(summary_need),
        runtime=minutes_for(summary_need),
    params:
        code=report_code("plot_figures"),
    message:
        "Plotting the figures"
    script:
        "../../scripts/plot_figures.py"


rule judge_claims:
    input:
        **SUMMARIES,
    output:
        f"{RESULTS}/claims.csv",
    log:
        f"{LOGS}/claims.log",
    benchmark:
        f"{LOGS}/claims.tsv"
    localrule: True
    conda:
        conda_env
    resources:
        mem_mb=memory_for(summary_need),
        runtime=minutes_for(summary_need),
    params:
        code=report_code("judge_claims"),
    message:
        "Judging the paper's claims"
    script:
        "../../scripts/judge_claims.py"


rule render_report:
    input:
        **SUMMARIES,
    output:
        page=REPORT,
    log:
        f"{LOGS}/report.log",
    benchmark:
        f"{LOGS}/report.tsv"
    conda:
        conda_env
    resources:
        mem_mb=memory_for(summary_need),
        runtime=minutes_for(summary_need),
    params:
        code=report_code("render_report"),
        notebook=file_digest(NOTEBOOK),
    message:
        "Rendering the report"
    script:
        "../../scripts/render_report.py"
