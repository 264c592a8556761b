"""Run every benchmark, each in a process of its own."""

import subprocess
import sys

NAMES = (
    "dense scaling overheads planner cyclotomic tall normal_forms algebra symbolic sparse reading"
    " mechanics parallel binary_fields prime_fields several_symbols"
)

for name in NAMES.split():
    print(f"\n## {name}", flush=True)
    subprocess.check_call([sys.executable, "-m", f"benchmarks.{name}"])
