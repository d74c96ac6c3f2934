# From datasets to networks and their communities.


rule retrieve_dataset:
    output:
        touch(f"{JOBS}/{{dataset}}/source.{{key}}.done"),
    log:
        f"{LOGS}/{{dataset}}/source.{{key}}.log",
    priority: 3
    localrule: True  # a cluster's nodes often cannot reach the web
    conda:
        ENVIRONMENT
    params:
        job=lambda w: PLAN.download(w.dataset),
    message:
        "Retrieving {wildcards.dataset}"
    script:
        "../../scripts/retrieve_dataset.py"


rule build_network:
    input:
        own=lambda w: own_files(PLAN.network(w.dataset)),
        retrieved=lambda w: awaited(PLAN.network(w.dataset), downloads(w.dataset), "done"),
    output:
        network=f"{JOBS}/{{dataset}}/network.{{key}}.npz",
        facts=f"{JOBS}/{{dataset}}/network.{{key}}.jsonl",
    log:
        f"{LOGS}/{{dataset}}/network.{{key}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/network.{{key}}.tsv"
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        **memory_and_time(reading_need),
    params:
        job=lambda w: PLAN.network(w.dataset),
        files=lambda w: PLAN.files.results,
    message:
        "Reading {wildcards.dataset}"
    script:
        "../../scripts/build_network.py"


rule find_communities:
    input:
        network=lambda w: file_of(PLAN.network(w.dataset), "npz"),
        own=lambda w: own_files(PLAN.partition(w.dataset)),
    output:
        partition=f"{JOBS}/{{dataset}}/partition.{{key}}.npz",
        grouping=f"{JOBS}/{{dataset}}/partition.{{key}}.jsonl",
    log:
        f"{LOGS}/{{dataset}}/communities.{{key}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/communities.{{key}}.tsv"
    priority: 3
    conda:
        ENVIRONMENT
    resources:
        **memory_and_time(detecting_need),
    params:
        job=lambda w: PLAN.partition(w.dataset),
    message:
        "Finding the communities of {wildcards.dataset}"
    script:
        "../../scripts/find_communities.py"


# No run starts before every dataset has been read and checked.
rule check_grid:
    input:
        facts=of_each_dataset(PLAN.network, "jsonl"),
        partitions=of_each_dataset(PLAN.partition, "npz"),
    output:
        touch(f"{JOBS}/checked.{{key}}.done"),
    log:
        f"{LOGS}/checked.{{key}}.log",
    priority: 3
    localrule: True
    conda:
        ENVIRONMENT
    params:
        job=lambda w: PLAN.check,
    message:
        "Checking the grid against the networks"
    script:
        "../../scripts/check_grid.py"
