# The study of Guo and Wu (2020). To change it, name only what differs in a file of your own:
#     snakemake --cores all --configfile mine.yaml
# A list replaces the list here. docs/config.md has the details.

name: paper  # results go to results/NAME/, the report to reports/NAME.html
seed: 2020  # every random stream derives from this

# Datasets by name (`imcb datasets` lists them), or files of your own. An entry may set any key of the next section.
datasets:
  - name: ca-netscience  # Dataset-1
    direction: lower-triangle  # how the authors read the files: one arc, larger id to smaller
    beta: [0.04, 0.08, 0.12, 0.16, 0.20]
    sweep_beta: 0.12
    sweeps:
      pipage: &both_roundings {values: [random, better], beta: all, algorithms: [imcb]}
      gradient_samples: &lambdas {values: [1, 10, null], models: [ic], algorithms: [imcb]}
      greedy_runs: {values: [100, 400, 1600], models: [ic], algorithms: [greedy], replicates: 5}
    # The closest verdicts are on this network, and those on total budgets most of all.
    replicates: {default: 40, greedy: 20, greedy-total: 40, rr-greedy-total: 240}
  - name: soc-wiki-Vote  # Dataset-2
    direction: lower-triangle
    beta: [0.02, 0.04, 0.06, 0.08, 0.10]
    sweep_beta: 0.06
    sweeps:
      pipage: *both_roundings
      gradient_samples: *lambdas
      greedy_runs: {values: [100, 400, 1600], models: [ic], algorithms: [greedy], replicates: 3}
    # Greedy is slow here, and its effects are large beside the scatter of its runs.
    replicates: {greedy: 10, greedy-total: 20}
  - name: ca-GrQc  # Dataset-3
    direction: lower-triangle
    beta: [0.005]
    sweeps: {pipage: *both_roundings}
    # Greedy is slower still, and the paper ran no total budget on this network.
    replicates: {greedy: 3, greedy-total: 0, certified-worst: 0}
  # - network: calls.csv  # a file of your own, in any format that `imcb inspect` reads
  #   name: calls  # if not the file's name
  #   source: caller  # columns by name or number, if they are not found
  #   target: called
  #   weight_column: chance  # implies `weights: column`
  #   where: [calls>0]  # only these rows are ties
  #   missing: [-99]  # codes that mean nobody
  #   within: village  # ids count within each value of this column
  #   header: true  # whether the first row names the columns, if the guess is wrong
  #   encoding: cp1250  # if the file is not UTF-8
  #   member: Sheet2  # the file inside an archive, or the sheet of a workbook
  #   format: matrix  # if the guess is wrong
  #   nodes: people.csv  # a table with a row per node
  #   group_by: [region]  # its columns that give the communities
  #   budgets: budgets.csv  # a budget for each community, in place of beta
  #   confirm: [size]  # the answer to a question about the file
  #   credit: Our call records  # shown in the report
  # - {name: ba, use: "networkx:barabasi_albert_graph", parameters: {n: [1000, 10000], m: 5}}

# For each dataset that does not say otherwise.
beta: [0.02, 0.05, 0.10]  # seeding ratios: a community's budget is max(1, β × size)
# total: [10, 25]  # in place of beta: numbers of seeds for the whole network, or a range as 1..50
sweep_beta: null  # the β of dt_sweep and sweeps: a number, a list, all, or null for none
sweeps: {}  # solver keys to vary one at a time, as in {greedy_runs: [100, 400], epsilon: [0.02]}
# A list for any of the next three keys makes a variant of the dataset for each value.
direction: null  # as-listed, undirected, reversed, lower-triangle; null for what the file declares
# Arc probabilities: wc (1/in-degree), trivalency, column, counts, or one number.
weights: null  # null is wc, unless a file has a column of probabilities
communities: cnm  # cnm, leiden, or the path of a node,community file
replicates:  # runs per algorithm (0 leaves it out), or one number for all
  default: 30
  greedy: 3
  greedy-total: 3
  certified: 1
  certified-total: 1
  certified-worst: 1

models: [ic, lt]  # or module:function, a function that draws triggering sets
algorithms:  # or module:function, an algorithm of your own
  - imcb
  - greedy
  - greedy-total
  - rr-greedy
  - rr-greedy-total
  - degree
  - random
  - certified
  - certified-total
  - certified-worst
  # - {name: fine, use: imcb, parameters: {dt: [0.1, 0.02]}}  # lists of parameters are crossed
  # - {name: theirs, command: "./solver {arcs} {total}"}  # a program in any language
exclude: []  # parts of the grid to leave out, as in [{weights: 0.01, model: lt}]
timeout: null  # seconds for one run
on_error: stop  # or record, which lists failed runs in failures.csv and goes on
max_runs: 2000000  # a larger grid is refused
reference: null  # the algorithm that the report compares the others with
report: null  # a notebook of your own, in place of reports/report.ipynb
rounding: round  # of β × size: round gives the paper's Table 3, floor follows its text

# IMCB-Framework. ε and N also set the number of RR sets that rr-greedy sees.
dt: 0.1  # Δt in comparisons: 1 divided by a whole number
dt_sweep: [0.5, 0.2, 0.1, 0.05, 0.02]  # the Δt tried at sweep_beta
# ε of Equation 17, as a share of the nodes. With null it is the paper's 0.01 on the three datasets
# above under wc. Elsewhere the sample is then sized by the error relative to the optimum.
epsilon: null
failure_odds: 10  # N of Equation 17
gradient_samples: null  # λ; null for the exact gradient
pipage: random  # rounding of each pair: random as in the paper's text, or to the better end

greedy_runs: 100  # cascades per candidate in the paper's Greedy

# The field's baselines.
relative_error: 0.1  # the ε in the guarantee 1 − 1/e − ε of imm, opim-c and ramp
celf_runs: 10000  # cascades that celf shares among its candidates

# The certified algorithms.
ratio: null  # the share of the optimum to prove; null is 0.99 where ε is 0.01, and else 0.95
worst_ratio: 0.85  # the same for certified-worst, whose proofs cost far more
confidence: 0.99  # the probability with which the proof holds
max_memory: 4  # GiB of RR sets at which a run stops with the ratio proved so far
max_seconds: null  # likewise for time; a limit makes results depend on the machine

score_runs: 10000  # fresh cascades that score each seed set
shard_size: 5000000  # most RR sets that one job draws; results do not depend on it
