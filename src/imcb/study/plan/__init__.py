"""From a config to the jobs that a study needs, each with the key of its files.

- `runs`: what identifies a run, and its random streams
- `grid`: the runs that a config asks for
- `resources`: a job's threads, memory and run time
- `batching`: divides the runs among jobs
- `code`: digests of our own code and of the libraries that it uses
- `files`: digests of the user's files, and which files are merely output
- `mentions`: the files that a command or some Python code names
- `reads`: the files on which a run of the user's code depends
- `stored`: finds and keeps runs in the store
- `jobs`: the plan itself
"""
