"""How a study was made and what failed in it, without this machine's paths or any passwords."""

import yaml

from imcb.study.config.privacy import shareable as without_local_paths
from imcb.study.report.results import Results, algorithm_title
from imcb.support.messages import counted, listing, shortened, span

_MOST_REASONS = 3  # for one algorithm and status


def facts(results: Results) -> dict[str, str]:
    """Return what is on record, by topic. Studies of earlier releases recorded less."""
    recorded = results.provenance
    runs = results.runs.groupby(["algorithm", "dataset"]).replicate.nunique()
    machines = filter(None, [recorded.get("machine"), *recorded.get("other_machines", ())])
    found = {
        "Date": recorded.get("date"),
        "Command": recorded.get("command"),
        "Commit of imcb": _commit(recorded.get("commit"), recorded.get("changed")),
        "Commit of the study": _commit(recorded.get("study_commit"), recorded.get("study_changed")),
        "Machine": "; ".join(
            f"{m['cpu']}, {counted(m['cores'], 'core')}, {m['memory_gib']:g} GiB" for m in machines
        ),
        "Seed": str(recorded["seed"]),
        "Seed sets": f"{len(results.runs):,} in runs.csv, each scored on "
        f"{'up to ' * (not recorded['score_runs'])}{results.score_runs:,} fresh cascades",
        "Replicates": "; ".join(
            f"{algorithm_title(name)}: {span(runs[name], 'd', '')}" for name in results.algorithms
        ),
        "Versions": ", ".join(
            f"{name} {version}" for name, version in recorded["versions"].items()
        ),
        "Key of the results": recorded.get("key"),
    }
    return {topic: text for topic, text in found.items() if text}


def _commit(commit: str | None, changed: bool | None) -> str | None:
    return commit and commit + ", with uncommitted changes" * bool(changed)


def config(results: Results) -> str:
    shown = without_local_paths(results.provenance["config"])
    return yaml.safe_dump(shown, sort_keys=False, allow_unicode=True, default_flow_style=None)


def causes(results: Results) -> list[tuple[str, str, list[str]]]:
    """Count the failed runs by algorithm and status, with their datasets and commonest reasons."""
    found = []
    for (name, status), rows in results.failures.groupby(["algorithm", "status"], sort=False):
        datasets = rows.dataset.unique().tolist()
        where = listing(datasets) if len(datasets) < 4 else f"{len(datasets)} datasets"
        reasons = rows.reason.value_counts().index[:_MOST_REASONS]
        heading = f"{algorithm_title(name)}: {status} in {counted(len(rows), 'run')}"
        found.append(
            (heading, where, [shortened(without_local_paths(text), 300) for text in reasons])
        )
    return found
