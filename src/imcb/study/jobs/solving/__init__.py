"""Choosing the seeds of one run.

- `solver`: calls a built-in algorithm, a user's function or a program
- `programs`: a program's command line, its files and its answer
- `stopwatch`: measures a program
- `costs`: measures a run in Python
- `isolation`: gives a run a process of its own, and a time limit
"""
