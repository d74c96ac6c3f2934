"""`imcb clean`: deleting what the studies in the working folder wrote, and nothing else."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from imcb.study.jobs.publishing import Published


def clean() -> Iterator[str]:
    """Delete the studies' own files, and yield a line for each study."""
    for results in sorted(path.parents[1] for path in Path("results").glob("*/store/runs")):
        published = Published(results, Path("reports", f"{results.name}.html"))
        for stage in published.stages.values():
            published.remove(stage["names"])
        published.remove_outdated(())
        (results / "published.json").unlink(missing_ok=True)
        for store in ("runs", "failures"):
            shutil.rmtree(results / "store" / store, ignore_errors=True)
        logs = Path("logs", results.name)
        for path in (*logs.rglob("*.*.log"), *logs.rglob("*.*.tsv")):
            path.unlink()
        for folder in (results, logs):
            for inner in [*sorted(folder.rglob("*"), reverse=True), folder]:
                with suppress(OSError):  # only an empty folder goes
                    inner.rmdir()
        left = results.exists()
        yield (
            f"Cleaned {results}, but for files that are edited or not ours."
            if left
            else f"Removed {results}."
        )
