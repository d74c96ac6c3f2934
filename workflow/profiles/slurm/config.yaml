# snakemake --workflow-profile slurm        docs/cluster.md has the details
executor: slurm
jobs: 100  # submitted at a time
cores: 1000  # or else no job would get more threads than the submitting machine has cores
local-cores: 2
slurm-status-command: squeue  # needs no accounting database
slurm-init-seconds-before-status-checks: 5
latency-wait: 60  # seconds that a shared file system may take to show a new file
retries: 2  # each with twice the memory and time
rerun-incomplete: true
nolock: true
rerun-triggers: [mtime]
scheduler: greedy
quiet: [host, reason]
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: your-account
  # slurm_partition: your-partition
