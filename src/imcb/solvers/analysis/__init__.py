"""What a planner asks about a given seed set. No number comes from a sample that made a choice.

- `parts`: an objective as the lowest of some spreads, and samples of RR sets for them.
- `stand_ins`: what is lost if a seed drops out, and who could best take its place.
- `alternatives`: plans to compare with, by degree, at random, and with other numbers of seeds.
- `adoption`: whether the chance of being reached explains who really adopted.
"""
