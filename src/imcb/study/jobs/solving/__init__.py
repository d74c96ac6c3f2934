"""Choosing the seeds of one run, and running the user's code in general.

- `costs`: measures a run in Python
- `isolation`: gives a run a process of its own, and a time limit
- `tracing`: notes what the user's Python code reads, from inside that process
- `sandbox`: runs the user's code in isolation, and works out what it depended on
- `functions`: imports the user's functions, and checks what they take
- `stopwatch`: measures a program
- `programs`: a program's command line, its files and its answer
- `solver`: calls a built-in algorithm, a user's function or a program
"""
