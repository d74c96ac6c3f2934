# From a job's wildcards to its part of the plan, and to the files that it reads.


def reading(wildcards):
    return PLAN.network(DATASETS[wildcards.dataset])


def grouping(wildcards):
    return PLAN.partition(DATASETS[wildcards.dataset])


def files_to_read(wildcards):
    entry = PLAN.grid.datasets[DATASETS[wildcards.dataset]]["entry"]
    own = {role: own_files([path]) for role, path in reading(wildcards).files.items()}
    return {"network": [EDGES.format(source=entry)], **own}


def network_files(dataset):
    stem = NETWORK.format(dataset=dataset, key=PLAN.network(DATASETS[dataset]).key.short)
    return {"network": f"{stem}.npz", "facts": f"{stem}.jsonl"}


def dataset_files(dataset):
    stem = PARTITION.format(dataset=dataset, key=PLAN.partition(DATASETS[dataset]).key.short)
    return {**network_files(dataset), "partition": f"{stem}.npz"}


def files_of_datasets(*roles):
    return lambda w: {role: [dataset_files(name)[role] for name in DATASETS] for role in roles}


def sets_to_draw(wildcards):
    return range(int(wildcards.first), int(wildcards.stop))


def solving(wildcards):
    return PLAN.solving(cell_of(wildcards))[wildcards.key]


def batch_files(wildcards):
    return [
        f"{JOBS}/{BATCH}.jsonl".format(dataset=dataset, model=model, batch=job.label, key=key)
        for (dataset, model), cell in CELLS.items()
        for key, job in PLAN.solving(cell).items()
    ]


def shard_stems(dataset, model, shards):
    keys = (PLAN.shard(CELLS[dataset, model], shard).short for shard in shards)
    return [
        SHARD.format(dataset=dataset, model=model, first=shard.start, stop=shard.stop, key=key)
        for shard, key in zip(shards, keys)
    ]


def files_to_solve(wildcards):
    job = solving(wildcards)
    shards = shard_stems(wildcards.dataset, wildcards.model, job.shards)
    # A batch that has to run waits until the grid is checked. A finished one is not run for that.
    finished = is_intact(receipt_of("choose_seeds", wildcards), job.key.digest)
    return {
        **dataset_files(wildcards.dataset),
        "sets": [f"{stem}.npz" for stem in shards],
        "set_receipts": [f"{stem}.jsonl" for stem in shards],
        "algorithms": own_files(job.own_files),
        "kernels": [KERNELS] * job.label.startswith("proving"),
        "checked": ancient(GATHERED) if finished else GATHERED,
    }


def emptied_with_all_runs(wildcards):
    """Let `--forcerun choose_seeds` compute the runs again, and not merely look them up."""
    if internals.plans_the_study(workflow) and internals.is_forced(workflow, rules.choose_seeds):
        for emptying in (rules.empty_store, rules.forget_failures):
            internals.force(workflow, emptying.output[0])
    return []


def files_to_argue(wildcards):
    files = [dataset_files(slug(name)) for name in PLAN.argued_on]
    roles = {role: [paths[role] for paths in files] for role in ("network", "partition")}
    return {**roles, "kernels": KERNELS}


def reporting(script):
    return lambda wildcards: PLAN.reporting(script)


def asked_for_within(folder):
    """Return the command's targets in a directory output, so that its rule is known to make them.

    Which figures and tables a study has is known only from its results, so no rule can list them.
    """
    return sorted({word for word in sys.argv if word.startswith(f"{folder}/")})
