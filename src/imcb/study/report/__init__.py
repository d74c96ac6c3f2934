"""From a study's result files to its verdicts, figures, tables and page.

`results` reads them as `estimates`, which `matching`, `optimum` and `shortfall` set against what
was `published`, and `balancing` against a direct aim at the worst-off. `claims`, `charts` (drawn by
`figures`) and `tables` build on that. A notebook shows them as `sections`, and `page` renders it.
Users' notebooks import `charts`, `matching`, `results` and `sections`.
"""
