"""``python -m bench [NAME ...]``: speed and memory, beside peers in the same run."""

import importlib
import os
import platform
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

names = sys.argv[1:] or [p.stem[6:] for p in sorted(Path(__file__).parent.glob("bench_*.py"))]
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in names:
    print(f"\n{name}")
    try:
        importlib.import_module(f"bench.bench_{name}").main()
    except (ImportError, FileNotFoundError) as error:
        print(f"  skipped: {error}")
