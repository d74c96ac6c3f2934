"""The parts that every page is built from, in the study's report as well.

- `html`: the template environment, with the frame and the one style sheet.
- `axes`: scales for the simple charts that pages draw in SVG.
- `images`: matplotlib figures as files and as images within a page.
- `embedding`: files within a page.
- `wrapping`: breaks a name into lines.
- `colours`: the colours of drawings and tables.
- `placement`: where a network's nodes go in a drawing.
- `drawing`: the drawing of a network with its seeds.
"""
