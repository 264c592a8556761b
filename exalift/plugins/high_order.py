"""The method `high-order`: Storjohann's lifting, and all that he decides with it."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from exalift.algorithms.common.clearing import cleared
from exalift.algorithms.forms import block_smith
from exalift.algorithms.lifting import integrality
from exalift.algorithms.lifting.far_digits import high_order_lift
from exalift.algorithms.lifting.radix import Radix, has_carries, own_adic
from exalift.algorithms.lifting.series import high_order
from exalift.core.element import E
from exalift.core.engine import Engine
from exalift.core.matrix import Matrix
from exalift.core.modular import Adic
from exalift.core.plan import Declined, Estimate, Fallback
from exalift.core.problem import Problem, Quotient, Task
from exalift.core.profile import Profile
from exalift.plugins.series import CALLS, SeriesPrices, expand, no_series, solver


class HighOrderLifting:
    name = "high-order"
    tasks: tuple[Task, ...] = (
        *("solve", "series", "digits", "integrality"),
        *("unimodular", "det", "invariant_factors"),
    )

    def assess(self, profile: Profile) -> Estimate | Declined:
        if (adic := own_adic(profile.domain)) is None:
            if profile.task == "unimodular" and own_adic(profile.domain.working_ring):
                why = f"the units of {profile.domain} are not those that a series shows"
                return Estimate(profile.prices.element(1), 0, why, profile, via="determinant")
            return no_series(profile)
        if profile.task in ("det", "invariant_factors"):
            return _blocks_estimate(adic, profile)
        if profile.task not in ("solve", "series"):
            return _squaring_estimate(adic, profile)
        series = SeriesPrices(adic, profile)
        # Without carries the residues stay sparse, and the last level outweighs the others.
        squares, passes = (12, 2 * series.levels) if has_carries(adic.base) else (6, 4)
        seconds = squares * series.levels * series.product(profile.n, series.digit)
        seconds += passes * series.product(series.columns * series.count, series.digit)
        memory = series.memory(series.digit, 2 * series.levels + 8)
        return Estimate(series.total(seconds), memory, "jump along the series by matrix products")

    def run(self, problem: Problem[E], engine: Engine) -> object:
        task, A, B, options = problem.task, problem.A, problem.B, problem.options
        if (adic := own_adic(problem.ring)) is None:
            return engine.hand_on(problem)
        adic = adic.using(engine.inner_solver)
        if task == "solve":
            return self.prepare(A, engine)(B, engine)
        if task == "series":
            return expand(high_order, problem, engine)
        if task == "digits":
            radix = Radix.of(A, options["modulus"], engine)
            return high_order_lift(radix, B, options["start"], options["length"], engine)
        if task == "integrality":
            T = options.get("T") or B.blocks.identity(B.shape[1])
            radix = Radix.of(A, options.get("modulus"), engine)
            return integrality.evidence(radix, B, T, engine, options.get("window"))
        if task == "unimodular":
            return integrality.is_unimodular(adic, cleared(A).A, engine)
        if A.shape[0] != A.shape[1] or not A.shape[0]:
            return engine.hand_on(problem)
        certify = block_smith.determinant if task == "det" else block_smith.invariant_factors
        found = certify(adic, A, engine)
        return engine.fall_back(problem) if found is None else found

    def prepare(self, A: Matrix[E], engine: Engine) -> Callable[[Matrix[E], Engine], Quotient[E]]:
        return solver(high_order, A, engine)


def _squaring_estimate(adic: Adic, profile: Profile) -> Estimate:
    """Price the squarings that reach a far residue, and the series that starts there."""
    series, n = SeriesPrices(adic, profile), profile.n
    squarings, size = 2 + n.bit_length(), 3 * series.digit
    if profile.task == "digits":
        squarings, size = cast("tuple[int, int]", profile.hints)
    swell = n * profile.size if profile.height else 1  # each square doubles the coefficients
    seconds = 3 * squarings * swell**2 * profile.prices.product(n, n, n, series.digit)
    seconds += 2 * CALLS * n * series.call
    memory = 8 * n * n * profile.prices.element_bytes(series.digit)
    if profile.task == "unimodular":
        return Estimate(seconds, memory, "square a residue, to see whether the series of A^-1 ends")
    why = "square a residue up to the first digit wanted, and expand from there"
    return Estimate(seconds, memory, why, profile.for_task("series", size), may_shrink=True)


def _blocks_estimate(adic: Adic, profile: Profile) -> Estimate:
    """Price two blocks, as most matrices need. Small primes make retries common."""
    n, prices = profile.n, profile.prices
    if profile.rows != profile.columns or not n:
        why = "it certifies only square matrices, so it hands this one on"
        return Estimate(prices.product(1, 1, 1, 1), 0, why, profile, via="euclid")
    system = profile.for_task("solve", rhs_columns=1, rhs_size=1)
    series = SeriesPrices(adic, system)
    certificates = 4 * 4 * series.levels * series.product(n, series.digit)
    attempt = 5 * series.total(0) + certificates + 12 * n * prices.gcd(prices.minor_size(n))
    seconds = (1 + adic.base.margin / 2) * attempt + 2 * CALLS * n * series.call
    fallback = Fallback("euclid", "A is singular, or many attempts fail")
    if profile.task == "det":
        fallback = Fallback("bareiss", "many attempts fail")
    why = "certify blocks of 1, 2, 4, ... invariant factors, with a few systems for each"
    return Estimate(seconds, series.memory(series.digit, 24), why, system, fallback=fallback)
