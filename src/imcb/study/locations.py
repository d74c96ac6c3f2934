"""Where the workflow's own files are: inside the installed package, or atop the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]

SNAKEFILE = ROOT / "Snakefile"
PAPER_CONFIG = ROOT / "config.yaml"
BUILTIN_CONFIG = ROOT / "workflow" / "studies" / "builtin.yaml"
SCHEMA = ROOT / "workflow" / "schemas" / "config.schema.yaml"
NOTEBOOK = ROOT / "reports" / "report.ipynb"
