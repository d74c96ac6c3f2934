# A comparison of algorithms that needs no download. Copy it for one of your own. In a clone:
#     make ARGS="--configfile examples/shootout.yaml"
datasets: [les-miserables, lfr-benchmark]  # or your own, as in {network: calls.csv}
weights: [wc, 0.1]  # each dataset runs with each of these
models: [ic]
total: [3, 6, 12]  # numbers of seeds
algorithms:
  - certified  # its proof says how much any algorithm could gain
  - degree
  - degree-discount
  # A module is imported from the working folder, here from examples/vote_rank.py.
  - {name: voterank, use: "examples.vote_rank:vote_rank", parameters: {directed: false}}
  - name: local-reach
    command: python3 local_reach.py {arcs} {total} {hops}
    parameters: {hops: [1, 3]}
replicates: {default: 5, certified: 3}
timeout: 60
on_error: record
reference: voterank
