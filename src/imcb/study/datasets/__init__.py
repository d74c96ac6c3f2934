"""The datasets that a config can name: their `sources`, and their `download`."""
