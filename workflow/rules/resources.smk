# The threads, memory and time that each rule asks for.

from imcb.study.plan import resources as needs
from imcb.study.store import intact_body, read_record


def bytes_of(paths):
    return sum(os.path.getsize(path) for path in paths if os.path.isfile(path))


def size_of(wildcards):
    """Return the size of a job's network. It is known by the time that the job starts."""
    path = PLAN.path(PLAN.network(wildcards.dataset), "jsonl")
    facts = read_record(path) if intact_body(path) else {"nodes": 0, "arcs": 0}
    return needs.Size(facts["nodes"], facts["arcs"])


def threads_for(need):
    return lambda wildcards, input: need(wildcards, input).threads


def memory_and_time(need):
    return {
        "mem_mb": lambda wildcards, input, attempt: need(wildcards, input).mem_mb(attempt),
        "runtime": lambda wildcards, input, attempt: need(wildcards, input).minutes(attempt),
    }


def reading_need(wildcards, input):
    return needs.reading(PLAN.datasets[wildcards.dataset])


def detecting_need(wildcards, input):
    return size_of(wildcards).communities(PLAN.datasets[wildcards.dataset]["communities"])


def sampling_need(wildcards, input):
    return size_of(wildcards).sampling(int(wildcards.stop) - int(wildcards.first))


def solving_need(wildcards, input):
    largest = max((bytes_of([path]) for path in input.sets), default=0)
    return size_of(wildcards).solving(batch(wildcards).task.series, largest, config["score_runs"])


def summary_need(wildcards, input):
    return needs.summarising(bytes_of(input))


def drawing_need(wildcards, input):
    return needs.summarising(bytes_of(input), threads=4)
