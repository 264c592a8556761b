"""Run every benchmark, each in a process of its own."""

import subprocess
import sys

NAMES = (
    "specialists dense scaling kernels overheads planner several_symbols cyclotomic tall"
    " normal_forms algebra binary_fields prime_fields sparse symbolic accelerated mechanics"
    " reading parallel"
)

for name in NAMES.split():
    print(f"\n## {name}", flush=True)
    subprocess.check_call([sys.executable, "-m", f"benchmarks.{name}"])
