"""Fit `exalift/domains/pricing/rates.py` to the timings that `benchmarks.planner FILE` stored.

Run as `python -m benchmarks.fit_rates FILE`. It rewrites the numbers of `RATES` in place.
"""

import json
import re
import sys
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from benchmarks.planner import grid, plan_of
from exalift import ZZ
from exalift.core import REGISTRY, Estimate, Profile
from exalift.domains.polynomials.prime.prices import polynomial_lifting
from exalift.domains.pricing import rates
from exalift.domains.residues.prices import residue_lifting
from exalift.plugins.common import EARLY_END

#: How strongly a rate is held to its present value, so that one the grid barely uses stays put.
_INERTIA = 2
#: These rule far beyond the grid, so they must not make up for errors in the other rates.
_HELD = ("gemm", "matvec", "stream", "value")
#: An error in ranking the methods of a cell counts this much more than one in its overall level.
_RANKING = 3
#: What a call costs whatever its method, and the methods whose estimates are lowered on purpose.
_CALL_SECONDS, _FAVOURED = 8e-5, ("dixon", "multimodular", "race")


def estimate(method: str, profile: Profile) -> float:
    """Return a method's estimate under the present rates, with that of its best inner method."""
    verdict = REGISTRY.plugins[method].assess(attrs.evolve(profile))
    if not isinstance(verdict, Estimate):
        return np.inf
    if (inner := verdict.delegate) is None:
        return verdict.seconds
    others = [
        n for n, plugin in REGISTRY.plugins.items() if n != method and inner.task in plugin.tasks
    ]
    return verdict.seconds + min(estimate(name, inner) for name in others)


def main() -> None:
    timings = json.loads(Path(sys.argv[1]).read_text())
    cells = [(plan_of(p, *p.matrices()).profile, timings[name]) for name, p in grid()]
    current = vars(rates.RATES)
    names, start = list(current), np.log(list(current.values()))
    inertia = np.array([_INERTIA * (4 if name in _HELD else 1) for name in names])

    def errors(logarithms: NDArray[np.float64]) -> NDArray[np.float64]:
        current.update(zip(names, np.exp(logarithms).tolist(), strict=True))
        residue_lifting.cache_clear()
        polynomial_lifting.cache_clear()
        parts = [inertia * (logarithms - start)]
        for profile, times in cells:
            measured = np.array(list(times.values()))
            common = min(0.4 * measured.min(), _CALL_SECONDS * (1 if profile.domain is ZZ else 4))
            estimates = [estimate(m, profile) / (EARLY_END if m in _FAVOURED else 1) for m in times]
            error = np.log((np.array(estimates) + common) / measured)
            weight = (measured.min() / measured) ** 1.5  # the contenders matter most
            level = weight @ error / weight.sum()
            parts += [_RANKING * weight * (error - level), np.array([level])]
        return np.concatenate(parts)

    fitted = least_squares(errors, start, diff_step=1e-3, max_nfev=12).x
    path = Path(rates.__file__)
    text = path.read_text()
    for name, value in zip(names, np.exp(fitted), strict=True):
        text = re.sub(rf"(\n    {name}=)[^,]+", rf"\g<1>{value:.2g}", text)
    path.write_text(text)
    print(f"root mean square error {np.sqrt(np.mean(errors(fitted) ** 2)):.2f}; wrote {path.name}")


if __name__ == "__main__":
    main()
