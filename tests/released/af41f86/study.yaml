name: stored
seed: 7
datasets:
  - network: club.csv
    direction: undirected
    nodes: members.csv
    group_by: side
    weights: [wc, 0.2]
total: [2, 4]
models: [ic]
algorithms:
  - certified
  - degree
  - {name: fine, use: imcb, parameters: {dt: [0.5, 0.25]}}
  - {name: imm, command: "echo 0 {node}", parameters: {node: [1, 99]}}
replicates: 2
on_error: record
epsilon: 0.2
ratio: 0.9
score_runs: 200
