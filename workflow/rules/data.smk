# From datasets to networks and their communities.

EDGES = "resources/datasets/{source}.csv"
NETWORK = f"{JOBS}/{{dataset}}/network.{{key}}"
PARTITION = f"{JOBS}/{{dataset}}/partition.{{key}}"
GATHERED = f"{RECEIPTS}/datasets.jsonl"


rule retrieve_dataset:
    input:
        unless_current("retrieve_dataset", lambda w: PLAN.edges(w.source)),
    output:
        edges=EDGES,
        receipt="resources/datasets/receipts/{source}.jsonl",
    log:
        "logs/datasets/{source}.log",
    priority: 3
    localrule: True  # a cluster's nodes often cannot reach the web
    conda:
        conda_env
    params:
        key=lambda w: PLAN.edges(w.source),
    message:
        "Retrieving {wildcards.source}"
    script:
        "../../scripts/retrieve_dataset.py"


rule build_network:
    input:
        unless_current("build_network", lambda w: reading(w).key),
        unpack(files_to_read),
    output:
        network=f"{NETWORK}.npz",
        receipt=f"{NETWORK}.jsonl",
    log:
        f"{LOGS}/{{dataset}}/network.{{key}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/network.{{key}}.tsv"
    priority: 3
    conda:
        conda_env
    resources:
        **memory_and_time(reading_need),
    params:
        reading=reading,
    message:
        "Reading {wildcards.dataset}"
    script:
        "../../scripts/build_network.py"


rule find_communities:
    input:
        unless_current("find_communities", lambda w: grouping(w).key),
        unpack(lambda w: network_files(w.dataset)),
        communities=lambda w: own_files(grouping(w).files.values()),
    output:
        partition=f"{PARTITION}.npz",
        receipt=f"{PARTITION}.jsonl",
    log:
        f"{LOGS}/{{dataset}}/communities.{{key}}.log",
    benchmark:
        f"{LOGS}/{{dataset}}/communities.{{key}}.tsv"
    priority: 3
    conda:
        conda_env
    resources:
        **memory_and_time(detecting_need),
    params:
        grouping=grouping,
    message:
        "Finding the communities of {wildcards.dataset}"
    script:
        "../../scripts/find_communities.py"


rule gather_datasets:
    input:
        unless_current("gather_datasets", lambda w: PLAN.datasets),
        unpack(files_of_datasets("network", "facts", "partition")),
    output:
        networks=[f"{RESULTS}/networks/{name}.npz" for name in DATASETS.values()],
        communities=[f"{RESULTS}/communities/{name}.csv" for name in DATASETS.values()],
        receipt=GATHERED,
    log:
        f"{LOGS}/datasets.log",
    priority: 3
    localrule: True
    conda:
        conda_env
    resources:
        **memory_and_time(summary_need),
    params:
        key=lambda w: PLAN.datasets,
        demands=lambda w: PLAN.demands,
    message:
        "Checking the grid against the networks"
    script:
        "../../scripts/gather_datasets.py"
