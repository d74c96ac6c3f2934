"""The report as one HTML page.

- `findings`: the opening sentences, and those about the optimum
- `departures`: where the study departs from the paper's text
- `provenance`: the config without private paths, and the layout of the rule graph
- `notebook`: executes the report's notebook and renders it
"""
