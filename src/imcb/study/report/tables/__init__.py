"""Tables 2 to 5: their `contents`, laid out in `blocks` for the page and for `latex`."""
