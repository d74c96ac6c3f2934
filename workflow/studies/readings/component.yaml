# Dataset-3's largest component, which `imcb robustness` derives from the whole graph.
name: reading-component
epsilon: 0.01  # as on the whole graph
datasets:
  - name: ca-GrQc-component
    network: resources/datasets/ca-GrQc-component.csv
    credit: SNAP (Leskovec and Krevl, 2014)
    direction: lower-triangle
    beta: [0.005]
    sweeps: {pipage: {values: [random, better], beta: all}}
    replicates: {greedy: 6, greedy-total: 0}  # Greedy is closer here than on the whole graph
