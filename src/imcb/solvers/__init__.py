"""Seed-selection algorithms. They see arrays, never files or labels."""
