# The store of runs, and the plan of what it still lacks.

from pathlib import Path

from imcb.study.launch.study import Study, refusing


# Snakemake empties a job's output before the job starts. These two rules read no file, so they run
# only in a new folder and when they are forced, as by --forceall.
rule empty_store:
    output:
        touch(directory(f"{RESULTS}/store/runs")),
    log:
        f"{LOGS}/store.runs.log",
    priority: 4
    localrule: True
    conda:
        ENVIRONMENT
    message:
        "Starting afresh in {output}"
    shell:
        "echo Emptied >{log:q}"


rule forget_failures:
    output:
        touch(directory(f"{RESULTS}/store/failures")),
    log:
        f"{LOGS}/store.failures.log",
    priority: 4
    localrule: True
    conda:
        ENVIRONMENT
    message:
        "Starting afresh in {output}"
    shell:
        "echo Emptied >{log:q}"


with refusing():
    # A rule's output tells where the results really are, since a module may have a prefix.
    STUDY = Study(config, ASKED, Path(rules.empty_store.output[0]).parents[1])
    PLAN = STUDY.plan
    if not ASKED.is_cluster_job:
        STUDY.survey(workflow.configfiles)


onstart:
    with refusing():
        STUDY.start()


onerror:
    STUDY.explain_failure()
