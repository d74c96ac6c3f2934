"""Around Snakemake: `launch`, a job's `resources` and `fingerprint`, and `recovery` from a kill."""
