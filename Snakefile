# Influence maximization with community budgets: the study of Guo and Wu (2020).
#
# Every file that a job computes has a key in its path, which is a digest of all that it depends on.
# So a file that exists is current. The rule `publish` copies them to their documented names.

from snakemake.utils import min_version

min_version("9.19")


# Reads config.yaml, lays each --configfile and --config over it, and plans the study.
include: "workflow/rules/common.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/sample.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        f"{RESULTS}/runs.csv",
        PAGE,
    message:
        f"Finishing {PAGE}"
