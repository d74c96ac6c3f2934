"""Several studies side by side.

`table` sets their verdicts against each other, `studies` runs those that are given as configs, and
`readings` is the robustness study, built on both.
"""
