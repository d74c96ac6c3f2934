"""The field's published algorithms, written from their papers on our samplers.

- `imm`: Tang, Shi and Xiao (2015), with the correction of Chen (2018)
- `opim_c`: Tang, Tang, Xiao and Yuan (2018)
- `celf`: Leskovec et al. (2007)
- `ramp`: Huang et al. (2024)

The papers state a spread in nodes. These modules state it as a share of the RR sets, which is the
same divided by n, and which also holds if a campaign gives the nodes values.
"""
