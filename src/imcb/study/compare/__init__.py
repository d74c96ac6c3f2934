"""The results and verdicts of several studies, side by side.

- `studies`: `imcb compare`, which first runs the studies that are given as configs
- `robustness`: `imcb robustness`, which compares the possible readings of the paper
- `numbers`: whether two studies are identical, agree or differ
- `table`: the table of claim against study
"""
