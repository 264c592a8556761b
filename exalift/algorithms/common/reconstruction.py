"""Fractions from their residues: rational reconstruction over ZZ, Padé approximation over K[x]."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs
import numpy as np

from exalift.core.errors import WrongResult
from exalift.core.matrix import Matrix
from exalift.core.modular import Bounds, Modular, S
from exalift.core.plan import Plan
from exalift.core.problem import Quotient
from exalift.core.proof import follows_from_congruence, solves
from exalift.core.rings import Reconstruction

#: (a', b', s0, t0, s1, t1), with a' = s0 a + t0 b and b' = s1 a + t1 b.
Steps: TypeAlias = tuple[S, S, S, S, S, S]

#: Fewer digits than this are removed one division at a time.
_SHORTEST_RECURSION = 12
#: The least ratio of the sizes of two attempts, and the share of the work that attempts may add.
_GROWTH, _SHARE = 1.6, 0.08


def half_gcd(R: Reconstruction[S], a: S, b: S, size: int) -> Steps[S]:
    """Run Euclid's algorithm up to its last remainder of more than `size` digits, or one further.

    The first quotients depend only on the leading digits. Removing h digits from the top 2 h + 4
    leaves cofactors below t^(h + 1), too small for the dropped digits to change a sign.

    Requires: a is longer than `size`; integers are not negative.
    Cost: O(M(n) log n) for n digits.
    Reference: Möller, Mathematics of Computation 77 (2008), 589-607.
    """
    if steps := R.euclid_steps(a, b, size):
        return steps
    s0, t0, s1, t1 = R.one, R.zero, R.zero, R.one
    half = (R.size(a) - size) // 2
    while R.size(b) > size:
        length = max(R.size(a), R.size(b))
        h = min(half, length - size - 2)
        if h >= _SHORTEST_RECURSION and R.size(b) > length - h:
            low = max(0, length - 2 * h - 4)
            _, _, w, x, y, z = half_gcd(R, R.shift(a, -low), R.shift(b, -low), length - h - low)
            a, b = w * a + x * b, y * a + z * b
            s0, t0, s1, t1 = w * s0 + x * s1, w * t0 + x * t1, y * s0 + z * s1, y * t0 + z * t1
            if R.size(b) <= size:
                break
        q, r = R.divmod(a, b)
        if R.size(r) <= size:
            break
        a, b, s0, t0, s1, t1 = b, r, s1, t1, s0 - q * s1, t0 - q * t1
    return a, b, s0, t0, s1, t1


def rational(R: Reconstruction[S], u: S, M: S, bounds: Bounds) -> tuple[S, S] | None:
    """Return (a, e) with a = e u modulo M within the bounds, and e normalized, or None.

    If size(M) >= numerator + denominator + 2, no other fraction within the bounds has residue u.
    Reference: Wang, SYMSAC 1981, 212-217.
    """
    a, e = R.residue(u, M), R.one
    if R.size(a) > bounds.numerator:
        r, a, _, t, _, e = half_gcd(R, M, R.divmod(u, M)[1], bounds.numerator)
        if R.size(a) > bounds.numerator:
            q, a = R.divmod(r, a)
            e = t - q * e
    if R.size(e) > bounds.denominator:
        return None
    return R.exact_quo(a, R.unit(e)), R.normalize(e)


def vector(
    R: Reconstruction[S], U: Matrix[S], M: S, bounds: Bounds, den: S
) -> tuple[Matrix[S], S] | None:
    """Return (Y, d) with Y = d U modulo M, where d is `den` times a further factor, or None.

    The bounds hold for Y and for that factor. An entry that `den` makes small costs one product,
    and only the others a reconstruction.
    Reference: Chen and Monagan (2008), section 2.2.3.
    """
    Y, extra = U.blocks.residue(U if den == R.one else U * den, M), R.one
    while Y.entry_size > bounds.numerator:
        i, j = divmod(int(np.argmax(Y.blocks.sizes(Y))), Y.shape[1])
        rest = Bounds(bounds.numerator, bounds.denominator - R.size(extra) + 1)
        if not (fraction := rational(R, Y[i, j], M, rest)) or fraction[1] == R.one:
            return None
        Y, extra = Y.blocks.residue(Y * fraction[1], M), extra * fraction[1]
    return Y, den * extra


@attrs.frozen(eq=False)
class Recovery:
    """Recovers A^-1 B from residues of growing precision, and returns it only once it is proved."""

    modular: Modular
    A: Matrix
    B: Matrix
    #: Bounds on the solution's coordinates, with room for a random combination of them.
    bounds: Bounds
    #: How many combinations are reconstructed together, in the last attempt but one.
    count: int = 1

    @staticmethod
    def of(modular: Modular, A: Matrix, B: Matrix, cramer: Bounds | None = None) -> Recovery:
        R, entries = modular.base, B.shape[0] * B.shape[1]
        numerator, denominator = modular.reduced(cramer or modular.bounds(A, B))
        bounds = Bounds(numerator + R.margin + R.carry(entries << 8), denominator)
        width = modular.reduced(Bounds(1, 1)).denominator  # coordinates of an entry
        products = (
            width * B.shape[1] * (A.blocks.nonzeros(A) if A.blocks.is_sparse else A.shape[0] ** 2)
        )
        return Recovery(modular, A, B, bounds, R.joint_count(products))

    @property
    def precision(self) -> int:
        """The size of a modulus that is sure to suffice."""
        return sum(self.bounds) + 2 + self.modular.base.margin

    @property
    def likely_precision(self) -> int:
        """The size of one that suffices unless the coordinates are nearly proportional.

        Reference: Bright and Storjohann, ISSAC 2011, 51-58.
        """
        return self.precision - min(self.bounds) * (self.count - 1) // self.count

    def least_precision(self, first: float) -> float:
        """The least size worth an attempt, if one modulus has the size `first`."""
        return max(first, 3 * self.modular.base.margin + 6)

    def early_precisions(
        self, first: float, final: int, plan: Plan | None, pause: float = 0
    ) -> list[int]:
        """List the sizes below `final` at which to look for a small answer, from about `first` on.

        They grow geometrically, less those whose attempt would cost over a share of the work that
        it could save. So all the attempts on a large answer cost about that share of the plan.
        `pause` is what it costs, in seconds, to interrupt the work.
        """
        least, sizes = self.least_precision(first), [final]
        if plan is None:
            return [final >> k for k in range(int(final / least).bit_length() - 1, 0, -1)]
        price, seconds = self.modular.base.prices(plan.profile).attempt, plan.estimate.seconds
        size = final / _GROWTH
        while size >= 2 * least:
            if pause + price(size) <= _SHARE * seconds * (sizes[-1] - size) / final:
                sizes.append(math.ceil(size))
            size /= _GROWTH
        if (
            3 * least < sizes[-1] and pause + price(least) <= 1.5 * _SHARE * seconds
        ):  # the usual case
            sizes.append(math.ceil(1.5 * least))
        return sizes[:0:-1]

    def precisions(self, first: float, plan: Plan | None) -> Iterator[int]:
        """Yield the sizes at which to try."""
        yield from self.early_precisions(first, self.likely_precision, plan)
        yield self.likely_precision
        yield from (self.precision << doublings for doublings in range(self.count == 1, 8))
        raise WrongResult(f"the bounds or the residues that {self.modular.ring} gave are wrong")

    def attempt(
        self,
        probe: Callable[[], S],
        M: S,
        residues: Callable[[int], tuple[Matrix[S], S]],
        congruent: bool = True,
    ) -> Quotient | None:
        """Return the solution, if random combinations of its coordinates modulo M reveal it.

        `probe()` gives one. `residues(size)` gives the coordinates modulo a divisor of M, of that
        size if it can: with the denominator known, little more than their own size determines
        them. They must satisfy the system modulo that divisor, unless `congruent` is false.
        """
        modular, R, A, B = self.modular, self.modular.base, self.A, self.B
        is_joint = self.likely_precision <= R.size(M) < self.precision
        if not (fraction := self._jointly(probe, M) if is_joint else self._singly(probe(), M)):
            return None
        a, den, longest = fraction
        N = R.size(a) + 2 * R.margin
        products = max(N + modular.height(A), R.size(den) + modular.height(B))
        enough = products + modular.growth(A, B) + 2 * R.margin
        for size, numerator in (enough, min(N, longest)), (R.size(M), longest):
            U, modulus = residues(size)
            rest = Bounds(numerator, R.size(modulus) - numerator - 2)
            if found := vector(R, U, modulus, rest, den):
                x = modular.assemble(*found, B.shape)
                is_implied = congruent and follows_from_congruence(modular, A, B, x, modulus)
                if is_implied or solves(A, B, x):
                    return attrs.evolve(x, proved=True)
        return None

    def _singly(self, u: S, M: S) -> tuple[S, S, int] | None:
        """Return the numerator and denominator of u, and the size that others may have."""
        R = self.modular.base
        room = R.size(M) - 2 - R.margin
        D = min(self.bounds.denominator, max(room // 2, room - self.bounds.numerator))
        if R.size(M) < self.precision and (spare := room - R.size(R.residue(u, M))) > 0:
            D = min(D, (spare + 1) // 2)  # u is small as it is, so the answer looks integral
        fraction = rational(R, u, M, Bounds(room - D, D)) if D >= 1 else None
        return fraction and (*fraction, room - D)

    def _jointly(self, probe: Callable[[], S], M: S) -> tuple[S, S, int] | None:
        R, (N, D) = self.modular.base, self.bounds
        combinations = [probe() for _ in range(self.count)]
        den = R.common_denominator(combinations, M, N - D)
        if den is None or not 0 < R.size(den) <= D:
            return None
        a = max((R.residue(den * u, M) for u in combinations), key=R.size)
        return (a, den, N) if R.size(a) <= N else None
