"""The report as one HTML page.

- `opening`: the main finding of the replication, and the numbers behind it
- `findings`: the tables and sentences about the optimum
- `departures`: where the study departs from the paper's text
- `provenance`: how the study was made, and what failed
- `attachments`: the figures and files within the page
- `notebook`: executes the report's notebook and renders it
"""
