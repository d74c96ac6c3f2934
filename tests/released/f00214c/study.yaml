name: stored
seed: 7
datasets:
  - name: karate-club
    beta: [0.1, 0.2]
    sweep_beta: 0.1
    replicates: {default: 2, greedy: 2, greedy-total: 2}
models: [ic]
dt_sweep: [0.5, 0.1]
epsilon: 0.2
ratio: 0.9
score_runs: 200
