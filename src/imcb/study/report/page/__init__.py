"""The report as one HTML page.

- `findings`: the opening sentences, and those about the optimum
- `departures`: where the study departs from the paper's text
- `provenance`: the config without private paths
- `rule_graph`: the layout of the workflow's rules
- `notebook`: executes the report's notebook and renders it
"""
