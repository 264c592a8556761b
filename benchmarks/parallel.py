"""Two threads beside one, and two Dask workers beside one."""

import os
import pickle
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from distributed import Client, LocalCluster

import exalift as el
from benchmarks import problems
from benchmarks.timing import compare, header, in_turns, row, show


def on_threads(count: int, A: el.Matrix, b: el.Matrix) -> None:
    os.environ["EXALIFT_THREADS"] = str(count)
    el.cramer(A, b)
    os.environ["EXALIFT_THREADS"] = "1"


def on_workers(count: int, A: el.Matrix, b: el.Matrix) -> tuple[float, float]:
    """Return the seconds of the job, and those of a task that does nothing."""
    settings = {"n_workers": count, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        el.cramer(A[:30, :30], b[:30, :], method="cramer", executor=client)  # loads the modules
        start = time.perf_counter()
        el.cramer(A, b, method="cramer", executor=client)
        seconds = time.perf_counter() - start
        return seconds, in_turns([lambda: client.submit(int, pure=False).result()], 0.5)[0]


def rank_on(threads: int, A: el.Matrix, calls: int = 1) -> None:
    os.environ["EXALIFT_THREADS"] = str(threads)
    with ThreadPoolExecutor(calls) as pool:
        list(pool.map(el.rank, [A] * calls))
    os.environ["EXALIFT_THREADS"] = "1"


def eliminations() -> None:
    """Two calls side by side share nothing, so they show what the machine's second core gives."""
    header("rank", "speed-up on two threads", "of two separate calls")
    for order, n in (2, 16000), (2**8, 4000), (65521, 4000), (2**61 - 1, 2500):
        codes = np.random.default_rng(n).integers(0, order, (n, n), np.min_scalar_type(order - 1))
        A = el.matrix(codes, el.GF(order), integers="digits" if order == 2**8 else None)
        calls = [partial(rank_on, 1, A), partial(rank_on, 2, A), partial(rank_on, 1, A, 2)]
        one, two, both = in_turns(calls, 6)
        row(f"{A.domain}, n = {n}", f"{one / two:.1f}×", f"{2 * one / both:.1f}×")


def main() -> None:
    eliminations()
    header("el.cramer over QQ(ζ7)", "two", "one", "speed-up")
    A, b = problems.cyclotomic(7, 300, 8).matrices()
    two, one = in_turns([partial(on_threads, count, A, b) for count in (2, 1)], 15)
    compare("n = 300, 8 bits, threads", two, "", one)
    A, b = problems.cyclotomic(7, 400, 32).matrices()
    (two, round_trip), (one, _) = (on_workers(count, A, b) for count in (2, 1))
    compare("n = 400, 32 bits, Dask workers", two, "", one)
    stamps: dict[str, float] = {}
    el.cramer(A, b, progress=lambda stage, *_: stamps.setdefault(stage, time.perf_counter()))
    combining = time.perf_counter() - stamps["combining images"]
    sent = len(pickle.dumps(A.domain.images.system(A, b))) / 1e6
    print(f"\nA round trip takes {show(round_trip)}, and combining the images {show(combining)}.")
    print(f"Each worker is sent {sent:.1f} MB.")


if __name__ == "__main__":
    main()
