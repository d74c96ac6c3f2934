# From datasets to networks and their communities.


rule retrieve_dataset:
    output:
        edges=EDGES,
    log:
        "logs/datasets/{dataset}.log",
    priority: 3
    localrule: True  # a cluster's nodes often cannot reach the web
    conda:
        conda_env
    params:
        version=lambda w: (
            PUBLISHED[w.dataset].checksum if w.dataset in PUBLISHED else code("retrieve_dataset")
        ),
    message:
        "Retrieving {wildcards.dataset}"
    script:
        "../../scripts/retrieve_dataset.py"


rule build_network:
    input:
        edges=retrieved_edges,
    output:
        network=NETWORK,
        facts=FACTS,
    log:
        f"{LOGS}/{{dataset}}/network.log",
    benchmark:
        f"{LOGS}/{{dataset}}/network.tsv"
    priority: 3
    conda:
        conda_env
    resources:
        mem_mb=memory_for(reading_need),
        runtime=minutes_for(reading_need),
    params:
        reading=lambda w: GRID.reading(w.dataset),
        own_file=lambda w: dataset_of(w).get("network"),
        content=lambda w: (own_digest(w, "network"), own_digest(w, "nodes")),
        code=code("build_network"),
    message:
        "Reading {wildcards.dataset}"
    script:
        "../../scripts/build_network.py"


rule find_communities:
    input:
        network=NETWORK,
    output:
        partition=PARTITION,
        table=COMMUNITIES,
    log:
        f"{LOGS}/{{dataset}}/communities.log",
    benchmark:
        f"{LOGS}/{{dataset}}/communities.tsv"
    priority: 3
    conda:
        conda_env
    resources:
        mem_mb=memory_for(detecting_need),
        runtime=minutes_for(detecting_need),
    params:
        grouping=lambda w: GRID.grouping(w.dataset),
        content=lambda w: own_digest(w, "communities"),
        code=code("find_communities"),
    message:
        "Finding the communities of {wildcards.dataset}"
    script:
        "../../scripts/find_communities.py"
