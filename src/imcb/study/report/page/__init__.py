"""The report's `findings`, `departures` and `provenance`, and the rendering of its `notebook`."""
