# The experiments on the paper's argument, which only a study with the paper's grid asks for.

ARGUMENT = f"{RESULTS}/argument.csv"


rule measure_argument:
    input:
        unless_current("measure_argument", lambda w: PLAN.argument),
        unpack(files_to_argue),
    output:
        argument=ARGUMENT,
        receipt=f"{RECEIPTS}/argument.jsonl",
    log:
        f"{LOGS}/argument.log",
    benchmark:
        f"{LOGS}/argument.tsv"
    priority: 1
    conda:
        conda_env
    resources:
        mem_mb=1500,
        runtime=15,
    params:
        key=lambda w: PLAN.argument,
        datasets=lambda w: PLAN.argued_on,
        seed=config["seed"],
    message:
        "Testing the paper's argument"
    script:
        "../../scripts/measure_argument.py"
