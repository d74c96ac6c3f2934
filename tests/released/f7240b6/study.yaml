name: stored
seed: 7
datasets:
  - network: club.csv
    direction: undirected
    nodes: members.csv
    group_by: side
    beta: [0.1, 0.2]
    sweep_beta: 0.1
    sweeps:
      pipage: {values: [random, better], beta: all, algorithms: [imcb]}
      greedy_runs: [10, 100]
    replicates: 2
models: [ic]
dt_sweep: [0.5, 0.1]
epsilon: 0.2
ratio: 0.9
worst_ratio: 0.7
score_runs: 200
shard_size: 400
