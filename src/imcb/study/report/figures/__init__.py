"""Charts drawn as `panels` in each algorithm's `looks`, the `seed_map`, and their `files`."""
