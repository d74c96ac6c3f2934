"""Nobody knows the true probabilities, so a call can try several assumptions about them.

- `scenarios`: the assumptions of a call, each as a diffusion model.
- `shares`: what is proved about seeds under each, as a share of its own optimum.
- `pilot`: how well each explains who really adopted.
- `reporting`: all of this as the fields of a result.
"""
