# The whole study on networks that need no download. These are not the paper's datasets.
name: builtin
replicates: {default: 10}
datasets:
  - name: les-miserables
    beta: [0.10, 0.20]
    sweep_beta: 0.10
  - name: lfr-benchmark
    beta: [0.02, 0.05, 0.10]
    sweep_beta: 0.05
  - name: karate-club
    beta: [0.10]
