"""Running every experiment."""

from collections.abc import Iterator, Mapping

from imcb.network.budgets import budgets_from_beta
from imcb.network.communities import Partition
from imcb.network.graph import Network
from imcb.solvers.settings import PAPER_EPSILON, Settings
from imcb.study.argument.rounding import simplified_rounding
from imcb.study.argument.rows import Row
from imcb.study.argument.sampling import Setting, sample_size, sampling_saves
from imcb.study.argument.worst_case import worst_case

# For Datasets 1 and 2: the β at which the paper varies Δt, and the replicates of `sampling_saves`.
# Its lead scatters by about 0.6 points, and lies 1.3 and 3.3 points from the rule's threshold.
NETWORKS = {"ca-netscience": (0.12, 10), "soc-wiki-Vote": (0.06, 4)}

Networks = Mapping[str, tuple[Network, Partition]]  # by the names in `NETWORKS`


def measure(networks: Networks, seed: int, threads: int) -> Iterator[Row]:
    yield from worst_case(seed)
    yield from simplified_rounding()
    for name, (network, partition) in sorted(networks.items()):
        beta, replicates = NETWORKS[name]
        budgets = budgets_from_beta(partition.sizes, beta)
        setting = Setting(name, network.graph, partition.community, budgets)
        yield from sampling_saves(setting, replicates, seed, threads)
        yield from sample_size(setting, Settings(epsilon=PAPER_EPSILON), seed, threads)


def rounded_rows(networks: Networks, seed: int, threads: int) -> list[Row]:
    """Return the rows of argument.csv. They do not depend on `threads`."""
    return [row._replace(value=round(row.value, 6)) for row in measure(networks, seed, threads)]
