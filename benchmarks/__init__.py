"""Timings of exalift as ratios to its peers. `python -m benchmarks` runs them."""

import os

# Before NumPy loads: every contender gets the same number of threads.
for _name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "EXALIFT_THREADS"):
    os.environ.setdefault(_name, "1")
