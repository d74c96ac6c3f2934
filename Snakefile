# Influence maximization with community budgets: the study of Guo and Wu (2020).

from snakemake.utils import min_version

min_version("9.19")


# Reads config.yaml, lays each --configfile and --config over it, and checks the result.
include: "workflow/rules/common.smk"
include: "workflow/rules/inputs.smk"
include: "workflow/rules/resources.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/sample.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/argument.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.make_tables.output,
        rules.plot_figures.output,
        rules.judge_claims.output,
        rules.render_report.output,
    message:
        f"Built {REPORT}"
