"""Timing a function, and a whole command."""

import os
import subprocess
import sys
import time

from verify.real_data import DATA

# A child inherits its parent's peak memory, so a small go-between starts it.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def real_data():
    if not DATA.is_dir():
        raise FileNotFoundError("no real data: set YURE_DATA to its folder")
    return DATA


def seconds(work, repeats=3):
    """The best of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def command(title, *arguments, **environment):
    """Print and return a command's wall time, with its peak memory."""
    line = [sys.executable, "-c", _GO_BETWEEN, sys.executable, "-m", "yure", *map(str, arguments)]
    ran = subprocess.run(
        line, env=os.environ | environment, capture_output=True, text=True, check=False
    )
    if ran.returncode:
        raise RuntimeError(ran.stderr)
    elapsed, megabytes = map(float, ran.stdout.split())
    print(f"  {title}: {elapsed:.2f} s, {megabytes:.0f} MB", flush=True)
    return elapsed


def ratio(title, ours, theirs, unit="analysis"):
    """Print two costs per unit of work, and their ratio."""
    print(
        f"  {title}: {theirs / ours:,.1f}× ({ours * 1e3:.4g} ms against {theirs * 1e3:.4g} ms per {unit})"
    )
