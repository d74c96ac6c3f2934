# The summary files and the report, and their copies under the documented names.


rule collect_results:
    input:
        networks=of_each_dataset(PLAN.network, "npz"),
        facts=of_each_dataset(PLAN.network, "jsonl"),
        partitions=of_each_dataset(PLAN.partition, "npz"),
        groupings=of_each_dataset(PLAN.partition, "jsonl"),
        batches=lambda w: [file_of(job, "jsonl") for job in PLAN.all_batches],
        argument=lambda w: [file_of(PLAN.argument, "jsonl")] if PLAN.argued_on else [],
    output:
        f"{JOBS}/summaries.{{key}}.zip",
    log:
        f"{LOGS}/summaries.{{key}}.log",
    benchmark:
        f"{LOGS}/summaries.{{key}}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **memory_and_time(summary_need),
    params:
        job=lambda w: STUDY.summaries,
        files=lambda w: PLAN.files.results,
    message:
        "Collecting the results"
    script:
        "../../scripts/collect_results.py"


# Runs the notebooks, which write the verdicts, tables and figures, and renders them as one page.
rule render_report:
    input:
        summaries=f"{JOBS}/summaries.{{summaries}}.zip",
        networks=of_each_dataset(PLAN.network, "npz"),
        own=lambda w: own_files(PLAN.report(w.summaries)),
    output:
        f"{JOBS}/report.{{summaries}}.{{key}}.zip",
    log:
        f"{LOGS}/report.{{summaries}}.{{key}}.log",
    benchmark:
        f"{LOGS}/report.{{summaries}}.{{key}}.tsv"
    conda:
        ENVIRONMENT
    threads: threads_for(drawing_need)
    resources:
        **memory_and_time(drawing_need),
    params:
        job=lambda w: PLAN.report(w.summaries),
        datasets=list(PLAN.grid.datasets),
    message:
        "Rendering the report"
    script:
        "../../scripts/render_report.py"


# The marker is newer than the outputs exactly when those are not this study's. `update` keeps
# Snakemake from deleting them first, so that the script can save one that has been edited.
rule publish:
    input:
        bundle=lambda w: file_of(STUDY.summaries, "zip"),
        networks=of_each_dataset(PLAN.network, "npz"),
        marker=lambda w: STUDY.marker("summaries", STUDY.summaries.key),
    output:
        [update(f"{RESULTS}/{name}") for name in STUDY.summary_files],
    log:
        f"{LOGS}/publish.summaries.log",
    priority: 1  # before the report, so that a notebook which fails does not hold the results back
    localrule: True
    conda:
        ENVIRONMENT
    params:
        publishing=lambda w: STUDY.publishing("summaries"),
    message:
        "Publishing the results"
    script:
        "../../scripts/publish.py"


rule publish_report:
    input:
        bundle=lambda w: file_of(STUDY.report, "zip"),
        summaries=f"{RESULTS}/provenance.json",
        marker=lambda w: STUDY.marker("report", STUDY.report.key),
    output:
        update(PAGE),
        [update(f"{RESULTS}/{name}") for name in REPORT_FILES],
        [update(path) for path in targets_within("figures", "tables")],
    log:
        f"{LOGS}/publish.report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        publishing=lambda w: STUDY.publishing("report"),
    message:
        "Publishing the report"
    script:
        "../../scripts/publish.py"
