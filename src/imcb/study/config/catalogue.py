"""The datasets that a config can name without giving a file, one row of data each."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

# As a dataset's `communities`, these ask for those that it brings itself.
PLANTED, PUBLISHED_GROUPS = "planted", "published"

_SNAP = "https://snap.stanford.edu/data"
_GITHUB = "https://raw.githubusercontent.com"
# The copies that the paper's first author published with another paper.
_AUTHORS = f"{_GITHUB}/guojx93/TCSS-2020-01-0015/3578ebcdbc805f484bffe5364a217f1a63bf3eeb"
_CHEN = "https://www.microsoft.com/en-us/research/wp-content/uploads/2016/02/weic-graphdata.zip"

_FROM_SNAP = "SNAP (Leskovec and Krevl, 2014)"
_FROM_CHEN = "Wei Chen, Microsoft Research"
_FROM_REPOSITORY = "Network Repository (Rossi and Ahmed, AAAI 2015), CC BY-SA"
_CHEN_2009 = "Chen, Wang and Yang, KDD 2009"
_LESKOVEC_2009 = "Leskovec, Lang, Dasgupta and Mahoney, Internet Mathematics 2009"
_YANG_2012 = "Yang and Leskovec, ICDM 2012"


@dataclass(frozen=True)
class Published:
    """A file of edges that is published on the web.

    Archives change over time, so a copy is checked by its edges: by their `checksum` where we have
    one, and otherwise by the published numbers of nodes and edges.
    """

    name: str
    urls: tuple[str, ...]
    size: tuple[int, int]  # nodes and edges
    direction: str
    credit: str
    citation: str
    checksum: str = ""
    number: int = 0  # the n of the paper's Dataset-n
    member: str = ""  # its file, in an archive that has several
    groups: "Published | None" = None  # a file of `node group` lines that comes with it
    reading: Mapping[str, Any] = field(default_factory=dict)  # options that its file needs


@dataclass(frozen=True)
class Generated:
    """A network that a function returns, as a NetworkX graph or a list of arcs.

    One that poses a whole problem brings `settings`. These are keys of a dataset's entry, which win
    over those at the top level of a config and yield to those in the entry itself.
    """

    function: str
    credit: str
    arguments: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    direction: str = "undirected"


def _snap(
    name: str, path: str, size: tuple[int, int], direction: str, citation: str, **more: Any
) -> Published:
    return Published(name, (f"{_SNAP}/{path}",), size, direction, _FROM_SNAP, citation, **more)


_DEPARTMENTS = Published(
    "email-Eu-core-department-labels",
    (f"{_SNAP}/email-Eu-core-department-labels.txt.gz",),
    (1005, 1005),
    "as-listed",
    _FROM_SNAP,
    "Yin, Benson, Leskovec and Gleich, KDD 2017",
    "fe0c7a7edbb09e3435bdb6be530811d34d220fe98a201d2d0fdbe83a323262ce",
    reading={"header": False},
)

# fmt: off
_ROWS = (
    Published(
        "ca-netscience",
        ("https://nrvis.com/download/data/ca/ca-netscience.zip", f"{_AUTHORS}/ca-netscience.txt"),
        (379, 914), "undirected", _FROM_REPOSITORY, "Newman, Physical Review E 2006",
        "1b59b347ef5f453f77cecb08ba1e69d522ca995ebb73c3541d1b06b6dadf46d3", number=1,
    ),
    Published(
        "soc-wiki-Vote",
        ("https://nrvis.com/download/data/soc/soc-wiki-Vote.zip", f"{_AUTHORS}/soc-wiki-Vote.txt"),
        (889, 2914), "undirected", _FROM_REPOSITORY,
        "Leskovec, Huttenlocher and Kleinberg, CHI 2010",
        "4c20a4b3660c7b5e3bb7dc52ebd532e9d9dc0f7a75e6f68e53f2c89aac937d55", number=2,
    ),
    Published(
        "ca-GrQc",
        (
            f"{_SNAP}/ca-GrQc.txt.gz",
            f"{_GITHUB}/MuhammadWaleedUsman/SocialNetworkAnalysisAssignment2"
            "/b2ffae0c4d59bf6187a778e6367f3fed4ddc2124/data/CA-GrQc.txt",
        ),
        (5242, 14484), "undirected", _FROM_SNAP, "Leskovec, Kleinberg and Faloutsos, TKDD 2007",
        "39d53280cc61291eb3a53b4cbc509df7493012820ae521461694c19196015640", number=3,
    ),
    Published(
        "nethept", (_CHEN,), (15_233, 31_376), "undirected", _FROM_CHEN, _CHEN_2009,
        "020577cf07b5ad974b034dd3593b13576e14f70cc8d816809bfb83685c4c787c", member="hep.txt",
    ),
    Published(
        "netphy", (_CHEN,), (37_154, 174_161), "undirected", _FROM_CHEN, _CHEN_2009,
        "a88cd62f2acdf4e9d16a543ac3f74e643d1933289fd874b151fbdb1359874b7c", member="phy.txt",
    ),
    _snap(
        "wiki-Vote", "wiki-Vote.txt.gz", (7_115, 103_689), "as-listed",
        "Leskovec, Huttenlocher and Kleinberg, CHI 2010",
        checksum="585ed87f6de94786e645167ce825294b095e307c2dcca9c61daa01bc3e0d0c4b",
    ),
    _snap(
        "ego-Facebook", "facebook_combined.txt.gz", (4_039, 88_234), "undirected",
        "McAuley and Leskovec, NIPS 2012",
        checksum="df450afca752929864068bc6339d0f7be209cb4d361198cdc60bc3c8c4712886",
    ),
    _snap(
        "email-Eu-core", "email-Eu-core.txt.gz", (1_005, 25_571), "as-listed",
        _DEPARTMENTS.citation, groups=_DEPARTMENTS,
        checksum="51e12d402ce36c46aff7a5bd6d9647b0029f4d3a4f45008be19465a7ab7f3095",
    ),
    _snap(
        "email-Enron", "email-Enron.txt.gz", (36_692, 183_831), "undirected", _LESKOVEC_2009,
        checksum="7a9403d762c9f040527260d2eb5dec485c4adcbd38252df83138b8b58f5bdc6f",
    ),
    _snap(
        "soc-Epinions1", "soc-Epinions1.txt.gz", (75_879, 508_837), "as-listed",
        "Richardson, Agrawal and Domingos, ISWC 2003",
    ),
    _snap(
        "soc-Slashdot0902", "soc-Slashdot0902.txt.gz", (82_168, 948_464), "as-listed",
        _LESKOVEC_2009,
    ),
    _snap(
        "com-DBLP", "bigdata/communities/com-dblp.ungraph.txt.gz", (317_080, 1_049_866),
        "undirected", _YANG_2012,
    ),
    _snap(
        "com-Youtube", "bigdata/communities/com-youtube.ungraph.txt.gz", (1_134_890, 2_987_624),
        "undirected", _YANG_2012,
    ),
    _snap(
        "soc-Pokec", "soc-pokec-relationships.txt.gz", (1_632_803, 30_622_564), "as-listed",
        "Takac and Zabovsky, Present Day Trends of Innovations 2012",
    ),
    _snap(
        "soc-LiveJournal1", "soc-LiveJournal1.txt.gz", (4_847_571, 68_993_773), "as-listed",
        "Backstrom, Huttenlocher, Kleinberg and Lan, KDD 2006",
    ),
    _snap(
        "com-Orkut", "bigdata/communities/com-orkut.ungraph.txt.gz", (3_072_441, 117_185_083),
        "undirected", _YANG_2012,
    ),
)
# fmt: on
PUBLISHED = {source.name: source for source in _ROWS}
PAPERS = {name: source for name, source in PUBLISHED.items() if source.number}

GENERATED = {
    "karate-club": Generated("networkx:karate_club_graph", "Zachary (1977), as NetworkX ships it"),
    "les-miserables": Generated(
        "networkx:les_miserables_graph", "Knuth (1993), as NetworkX ships it"
    ),
    "florentine-families": Generated(
        "networkx:florentine_families_graph", "Breiger and Pattison (1986), as NetworkX ships it"
    ),
    "lfr-benchmark": Generated(
        "networkx:LFR_benchmark_graph",
        "Generated by NetworkX, after Lancichinetti, Fortunato and Radicchi (2008)",
        {
            "n": 400,
            "tau1": 2.5,
            "tau2": 1.5,
            "mu": 0.1,
            "average_degree": 5,
            "max_degree": 30,
            "min_community": 15,
            "max_community": 80,
            "seed": 1,
        },
    ),
    "greedy-trap": Generated(
        "imcb.study.datasets.trap:trap_arcs",
        "Built by us to mislead Greedy; the best seeds reach 910 nodes",
        # At this β every community has a budget of 1, however it is rounded.
        settings={"weights": 1, "communities": PLANTED, "beta": [0.01], "direction": "as-listed"},
        direction="as-listed",
    ),
}

KNOWN: dict[str, Published | Generated] = {**PUBLISHED, **GENERATED}


def source_of(dataset: Mapping[str, Any]) -> Published | Generated | None:
    """Return the row that an entry of `datasets` names, unless it has its own file or function."""
    if "network" in dataset or "use" in dataset:
        return None
    return KNOWN.get(dataset.get("entry", dataset["name"]))
