"""Around Snakemake.

`launch` starts it with the user's `arguments`, and shows its progress on the `console`. The rules
use a job's `resources` and `fingerprint`, the `supplies` it needs, and `recovery` from a kill.
"""
