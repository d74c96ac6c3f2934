"""What every page is built from.

`html` has the templates, the frame and the one style sheet. `images` embeds matplotlib in our
`colours`, such as the `drawing` of a network at its `placement`.
Simple charts are SVG, on `axes`.
"""
