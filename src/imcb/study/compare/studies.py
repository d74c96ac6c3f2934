"""`imcb compare`: from results folders and configs to their results and verdicts side by side."""

import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from imcb.errors import InputError
from imcb.output.phrases import printable
from imcb.output.terminal import show, tell
from imcb.study.compare.numbers import AsFound, Likeness, compare_numbers
from imcb.study.compare.table import Comparison, check_replaceable
from imcb.study.config.loading import load_config
from imcb.study.locations import PAPER_CONFIG
from imcb.study.report.claims import other_seeds
from imcb.study.report.claims.catalogue import judge
from imcb.study.report.results import Results
from imcb.support.messages import shown

_MOST_PLACES = 10  # that the terminal lists for one study; the page has them all


@dataclass(frozen=True)
class Planned:
    """A study that is still to be run: its config files, and a seed to use in place of theirs."""

    configs: tuple[Path, ...]
    seed: int | None = None

    @property
    def name(self) -> str:
        name = load_config(self.configs)["name"]
        return name if self.seed is None else f"{name}-seed-{self.seed}"

    @property
    def folder(self) -> Path:
        return Path("results", self.name)

    def run(self, cores: int | None) -> Results:
        """Bring the study up to date as far as its verdicts. Snakemake skips what is there."""
        tell(f"Running {self.name}")
        command = [sys.executable, "-m", "imcb", "reproduce", str(self.folder / "claims.csv")]
        command += ["--cores", str(cores or "all"), "--configfile", *map(str, self.configs)]
        if self.seed is not None:
            command += ["--config", f"seed={self.seed}", f"name={self.name}"]
        if code := subprocess.run(command, stdout=sys.stderr, check=False).returncode:
            raise SystemExit(code)
        return Results(self.folder)


def compare(
    studies: Sequence[str],
    seeds: str = "",
    output: str = "reports/comparison.html",
    cores: int | None = None,
    record: bool = False,
    check: bool = False,
) -> None:
    """Compare results folders and configs. A config is run with its own seed and with `seeds`.

    With `check`, a difference in the numbers or the verdicts ends the program with exit code 1.
    """
    page = Path(output)
    if page.suffix != ".html":
        raise InputError(f"--output must end in .html, not {shown(output)}")
    check_replaceable(page)
    wanted = _wanted([Path(study) for study in studies] or [PAPER_CONFIG], _parse_seeds(seeds))
    found = [study.run(cores) if isinstance(study, Planned) else study for study in wanted]
    names = [results.folder.resolve().name for results in found]
    if len(set(names)) < len(names):
        names = [str(results.folder) for results in found]
    findings = {
        name: compare_numbers(found[0], other, (names[0], name))
        for name, other in zip(names[1:], found[1:], strict=True)
    }
    sentences = {f"{name} {f.likeness} {names[0]}.": f.places for name, f in findings.items()}
    for sentence, places in sentences.items():
        more = [f"and {len(places) - _MOST_PLACES:,} more"] * (len(places) > _MOST_PLACES)
        for line in [sentence, *(f"  {place}" for place in places[:_MOST_PLACES] + more)]:
            show(printable(line))
    if any(results.altered_files() for results in found):
        tell("No verdicts are compared, since they would rest on altered files.")
        raise SystemExit(1 if check else 2)
    judged = [(results, judge(results)) for results in found]
    comparison = Comparison(dict(zip(names, judged, strict=True)), sentences)
    present(comparison, page)
    if record:
        show(f"Recorded the verdicts in {other_seeds.record(judged)}")
    differ = any(finding.likeness is Likeness.DIFFERS for finding in findings.values())
    if check and (differ or comparison.differing):
        raise SystemExit(1)


def present(comparison: Comparison, page: Path) -> None:
    comparison.write(page)
    lines = [comparison.summary, *(f"  {line}" for line in comparison.differing)]
    for line in [*lines, f"The table is {page}, and {page.with_suffix('.csv')}"]:
        show(printable(line))


def _parse_seeds(text: str) -> list[int]:
    words = text.replace(",", " ").split()
    if not all(word.isdecimal() for word in words):
        raise InputError(f"--seeds takes whole numbers, as in 1,2,3, not {shown(text)}")
    return list(dict.fromkeys(map(int, words)))


def _wanted(paths: Sequence[Path], seeds: Sequence[int]) -> list[Planned | Results]:
    """List the studies to compare, and check them all before any of them starts to run."""
    wanted: list[Planned | Results] = []
    for path in paths:
        if path.is_dir() and seeds:
            raise InputError(f"{path}: --seeds reruns a study, so it needs its config instead")
        if path.is_dir():
            wanted.append(AsFound(path))
        elif path.is_file():
            own = load_config([path])["seed"]
            wanted += [Planned((path,), seed) for seed in (None, *seeds) if seed != own]
        else:
            raise InputError(f"{path}: no such results folder or config")
    folders = [study.folder.resolve() for study in wanted]
    for study, folder in zip(wanted, folders, strict=True):
        if folders.count(folder) > 1:
            raise InputError(f"two studies share {study.folder}; give each its own `name`")
    if len(wanted) < 2:
        raise InputError("give two or more studies, or one and --seeds")
    return wanted
