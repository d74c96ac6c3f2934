# The field's usual experiment, which `make benchmark` runs. docs/benchmark.md has its results.
datasets: [nethept, netphy, wiki-Vote, ego-Facebook, email-Eu-core, email-Enron]
weights: [wc, 0.01]
total: [10, 50, 200]
algorithms: [certified, imm, opim-c, ramp, celf, rr-greedy, imcb, degree-discount, pagerank, degree]
replicates: {default: 3, imcb: 2, certified: 2, celf: 1}
score_runs: 4096
celf_runs: 2048
exclude:
  - {weights: 0.01, model: lt}  # under LT, the weights into a node must sum to 1 at most
  # On these networks celf takes minutes.
  - {algorithm: celf, dataset: [nethept, netphy, wiki-Vote, ego-Facebook, email-Enron]}
