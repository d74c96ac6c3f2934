# The threads, memory and time that each rule asks for.

from imcb.study import resources as needs
from imcb.study.store import read_record


def bytes_of(paths):
    return sum(os.path.getsize(path) for path in paths if os.path.isfile(path))


def size_of(input):
    """Return the size of the network that a job reads. It is known by the time that the job starts."""
    try:
        facts = read_record(input.facts)
    except InputError:
        return needs.Size()
    return needs.Size(facts["nodes"], facts["arcs"])


def summary_need(wildcards, input):
    return needs.summarising(bytes_of(input))


def threads_for(need):
    return lambda wildcards, input: need(wildcards, input).threads


def memory_and_time(need):
    return {
        "mem_mb": lambda wildcards, input, attempt: need(wildcards, input).mem_mb(attempt),
        "runtime": lambda wildcards, input, attempt: need(wildcards, input).minutes(attempt),
    }


def reading_need(wildcards, input):
    path = reading(wildcards).path("network", input)
    packed = path.lower().endswith((".gz", ".tgz", ".bz2", ".xz", ".zip", ".xlsx"))
    return needs.reading(bytes_of([path]), packed)


def detecting_need(wildcards, input):
    return size_of(input).communities(grouping(wildcards).arguments.get("communities"))


def sampling_need(wildcards, input):
    return size_of(input).sampling(len(sets_to_draw(wildcards)))


def solving_need(wildcards, input):
    largest = max((bytes_of([path]) for path in input.sets), default=0)
    return size_of(input).solving(solving(wildcards).batch.series, largest, config["score_runs"])


def drawing_need(wildcards, input):
    return needs.summarising(bytes_of(input), threads=4)
