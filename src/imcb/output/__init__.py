"""Shows results to a person. This layer sees a result as the fields of its JSON.

- `text`: results in a terminal.
- `pages`: the stand-alone pages of `--report`, and results in a notebook.
- `kit`: the frame, style sheet, charts and drawings that all pages are built from.
- `phrases`: the words and numbers that text and pages share.
- `assumptions`: what both say about the assumed model, other scenarios and a real outcome.
- `baselines`: what both say about simple rules and the user's own lists.
- `points`: how the points of a trade-off are named and compared.
- `destinations`: the files that a call writes.
- `terminal`: how a command shows notes and errors, and how it stops.
"""
