"""Drawing the report's figures with matplotlib.

- `panels`: a chart as data, and the code that draws it
- `styles`: each algorithm's colour and marker
- `fonts`: a small copy of the font, which makes PDFs quick to write
- `sweep_charts`: a chart for each swept key
- `seed_map`: the drawing of a network with its seeds
- `groups`: every chart of a study
- `files`: writes the figures and their panels
"""
