"""Run a program, and write its exit code, seconds, CPU seconds and peak bytes to a file.

Usage: python -I -S stopwatch.py FILE PROGRAM ARGUMENT...

The system counts a program's peak memory from that of the process which started it. This script is
a far smaller one than a job, since it imports next to nothing.
"""

import os
import signal
import sys
import time

if __name__ == "__main__":
    report, *words = sys.argv[1:]
    began = time.perf_counter()
    # Python ignores some signals, and a program would inherit that.
    usual = signal.SIGPIPE, signal.SIGXFSZ, signal.SIGINT
    try:
        program = os.posix_spawnp(words[0], words, os.environ, setsigdef=usual)
    except OSError as error:
        sys.exit(f"{error.strerror}; if it is a script, check its #! line")
    _, status, used = os.wait4(program, 0)
    seconds = time.perf_counter() - began
    peak = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w") as file:
        cpu_seconds = used.ru_utime + used.ru_stime
        file.write(f"[{os.waitstatus_to_exitcode(status)}, {seconds}, {cpu_seconds}, {peak}]")
