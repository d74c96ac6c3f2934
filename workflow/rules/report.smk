# The summary files, and the tables, figures, verdicts and page that are made from them.

from imcb.study.jobs.summary import TABLES

SUMMARY_FILES = {name: f"{RESULTS}/{name}.csv" for name in TABLES}
SUMMARY_FILES["provenance"] = f"{RESULTS}/provenance.json"
SUMMARIES = {
    **SUMMARY_FILES,
    "networks": [f"{RESULTS}/networks/{name}.npz" for name in DATASETS.values()],
    "communities": [f"{RESULTS}/communities/{name}.csv" for name in DATASETS.values()],
}


rule collect_results:
    input:
        unless_current("collect_results", lambda w: PLAN.summaries),
        unpack(files_of_datasets("facts", "partition")),
        batches=batch_files,
        checked=GATHERED,
        argument=[ARGUMENT] if PLAN.argued_on else [],
    output:
        **SUMMARY_FILES,
        receipt=f"{RECEIPTS}/summaries.jsonl",
    log:
        f"{LOGS}/collect.log",
    benchmark:
        f"{LOGS}/collect.tsv"
    localrule: True
    conda:
        conda_env
    resources:
        **memory_and_time(summary_need),
    params:
        collecting=lambda w: PLAN.collecting(command_line(sys.argv)),
    message:
        "Collecting the results"
    script:
        "../../scripts/collect_results.py"


rule make_tables:
    input:
        unless_current("make_tables", reporting("make_tables")),
        **SUMMARIES,
    output:
        asked_for_within(f"{RESULTS}/tables"),
        tables=directory(f"{RESULTS}/tables"),
        ranking=f"{RESULTS}/ranking.csv",
        comparisons=f"{RESULTS}/comparisons.csv",
        receipt=f"{RECEIPTS}/tables.jsonl",
    log:
        f"{LOGS}/tables.log",
    benchmark:
        f"{LOGS}/tables.tsv"
    localrule: True
    conda:
        conda_env
    resources:
        **memory_and_time(summary_need),
    params:
        key=reporting("make_tables"),
    message:
        "Making the tables"
    script:
        "../../scripts/make_tables.py"


rule plot_figures:
    input:
        unless_current("plot_figures", reporting("plot_figures")),
        **SUMMARIES,
    output:
        asked_for_within(f"{RESULTS}/figures"),
        figures=directory(f"{RESULTS}/figures"),
        receipt=f"{RECEIPTS}/figures.jsonl",
    log:
        f"{LOGS}/figures.log",
    benchmark:
        f"{LOGS}/figures.tsv"
    conda:
        conda_env
    threads: threads_for(drawing_need)
    resources:
        **memory_and_time(drawing_need),
    params:
        key=reporting("plot_figures"),
    message:
        "Plotting the figures"
    script:
        "../../scripts/plot_figures.py"


rule judge_claims:
    input:
        unless_current("judge_claims", reporting("judge_claims")),
        **SUMMARIES,
    output:
        claims=f"{RESULTS}/claims.csv",
        receipt=f"{RECEIPTS}/claims.jsonl",
    log:
        f"{LOGS}/claims.log",
    benchmark:
        f"{LOGS}/claims.tsv"
    localrule: True
    conda:
        conda_env
    resources:
        **memory_and_time(summary_need),
    params:
        key=reporting("judge_claims"),
    message:
        "Judging the paper's claims"
    script:
        "../../scripts/judge_claims.py"


rule render_report:
    input:
        unless_current("render_report", reporting("render_report")),
        **SUMMARIES,
        notebook=lambda w: own_files([PLAN.notebook]),
        tables=f"{RESULTS}/tables",
        figures=f"{RESULTS}/figures",
        claims=f"{RESULTS}/claims.csv",
    output:
        page=REPORT,
        receipt=f"{RECEIPTS}/report.jsonl",
    log:
        f"{LOGS}/report.log",
    benchmark:
        f"{LOGS}/report.tsv"
    conda:
        conda_env
    resources:
        **memory_and_time(summary_need),
    params:
        key=reporting("render_report"),
        notebook=lambda w: PLAN.notebook,
    message:
        "Rendering the report"
    script:
        "../../scripts/render_report.py"
