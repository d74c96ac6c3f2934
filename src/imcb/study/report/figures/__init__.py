"""Drawing the report's figures with matplotlib.

- `panels`: a chart as data, and the code that draws it
- `styles`: each algorithm's colour and marker
- `seed_map`: the drawing of a network with its seeds
- `files`: writes the figures as SVG, PDF and PNG
"""
