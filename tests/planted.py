"""The benchmarks' planted graph, for tests that need a large network with communities."""

import runpy
from pathlib import Path

planted_graph = runpy.run_path(Path(__file__).parents[1] / "benchmarks/planted.py")["planted_graph"]
