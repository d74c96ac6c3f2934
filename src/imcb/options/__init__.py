"""The options of the command and of the Python API, each declared once.

The flags, the checks, the docstrings' parameters and a result's record of its settings are all
derived from the declarations. Importing this package loads no numerical library, so that
`imcb --help` is quick.

- `reading`: how a network is read.
- `goal`: the budget, the communities and what is maximised.
- `campaign`: who may be a seed, who takes part, who matters and by when.
- `solver`: the algorithm and its settings.
- `simulation`: the diffusion model, the cascades and the random seed.
- `assumptions`: other models and probabilities, and a real outcome to check them against.
- `commands`: which options each command takes, under which headings.
- `arguments`: the checked values of one call.
- `flags` and `docstrings`: the options as `--help` and `help()` show them.
"""
