"""The BLAS that exalift calls. SciPy and Sage, which other tests load, bring their own."""

from threadpoolctl import threadpool_info


def blas_threads():
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    bundled = [pool for pool in pools if "/numpy" in pool["filepath"].replace("\\", "/")]
    return {pool["num_threads"] for pool in bundled or pools}
