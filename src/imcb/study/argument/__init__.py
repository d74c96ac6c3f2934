"""The experiments that test the steps of the paper's argument, one for each claim.

Each is a function of the study's seed and, if it needs one, a network of the paper. They use the
paper's settings whatever the config says, and count their work instead of timing it.

- `rows`: the columns of argument.csv
- `experiments`: runs them all
- `worst_case`: Greedy and IMCB-Framework in ever tighter traps
- `sampling`: what RR sets save, and how exact θ of them are
- `rounding`: the simplified rounding against the general one, by enumeration
"""
