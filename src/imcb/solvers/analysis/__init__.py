"""What a planner asks about a given seed set. No number comes from a sample that made a choice.

- `parts`: an objective as the lowest of some spreads, and samples of RR sets for them.
- `stand_ins`: what is lost if a seed drops out, and who could best take its place.
- `alternatives`: plans to compare with, from simple rules and with other numbers of seeds.
- `adoption`: whether the chance of being reached explains who really adopted.
- `placebos`: other seeds that are as central as the real ones, for that test.
"""
