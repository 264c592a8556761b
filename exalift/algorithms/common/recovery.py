"""The solution of a system from residues of growing precision: when to try, and the proof."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import attrs

from exalift.algorithms.common.reconstruction import rational_reconstruction, vector_reconstruction
from exalift.core import Bounds, Matrix, Modular, Plan, Quotient, Reconstruction, WrongResult
from exalift.core.modular import S
from exalift.core.proof import follows_from_congruence, solves

#: The least ratio of the sizes of two attempts, and the share of the work that attempts may add.
_GROWTH, _SHARE = 1.6, 0.08
#: From so many right-hand sides on, early attempts also take so many combinations together.
_MANY_COLUMNS, _EARLY_COUNT = 16, 3


def least_precision(R: Reconstruction[S], first: float) -> float:
    """Return the least size worth an attempt, if one modulus has the size `first`."""
    return max(first, 3 * R.margin + 6)


def tiny_precision(R: Reconstruction[S], first: float) -> int:
    """Return the size at which to look for a tiny answer."""
    return math.ceil(1.5 * least_precision(R, first))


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

    def early_precisions(
        self, first: float, final: int, plan: Plan | None, pause: float = 0
    ) -> list[int]:
        """List the sizes below `final` at which to look for a small answer, from about `first` on.

        They grow geometrically, less those whose attempt would cost over a share of the work that
        it could save. So all the attempts on a large answer cost about that share of the plan.
        `pause` is what it costs, in seconds, to interrupt the work.
        """
        least, sizes = least_precision(self.modular.base, first), [final]
        if plan is None:
            return [final >> k for k in range(int(final / least).bit_length() - 1, 0, -1)]
        price, seconds = self.modular.base.prices(plan.profile).attempt, plan.estimate.seconds
        size = final / _GROWTH
        while size >= 2 * least:
            if pause + price(size) <= _SHARE * seconds * (sizes[-1] - size) / final:
                sizes.append(math.ceil(size))
            size /= _GROWTH
        if 3 * least < sizes[-1] and pause + price(least) <= 1.5 * _SHARE * seconds:
            sizes.append(tiny_precision(self.modular.base, first))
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
        residues: Callable[[S, int], tuple[Matrix[S], S]],
        congruent: bool = True,
    ) -> Quotient | None:
        """Return the solution, if random combinations of its coordinates modulo M reveal it.

        `probe()` gives one. `residues(d, size)` gives d times the coordinates modulo a divisor of
        M, of that size if it can: with the denominator known, little more than their own size
        determines them. They must fit the system modulo that divisor, unless `congruent` is false.
        """
        modular, R, A, B = self.modular, self.modular.base, self.A, self.B
        if not (fraction := self._denominator(probe, M)):
            return None
        a, den, longest = fraction
        N = R.size(a) + 2 * R.margin
        products = max(N + modular.height(A), R.size(den) + modular.height(B))
        enough = products + modular.growth(A, B) + 2 * R.margin
        for size, numerator in (enough, min(N, longest)), (R.size(M), longest):
            U, modulus = residues(den, size)
            rest = Bounds(numerator, R.size(modulus) - numerator - 2)
            if found := vector_reconstruction(R, U, modulus, rest, R.one):
                x = modular.assemble(found[0], found[1] * den, B.shape)
                is_implied = congruent and follows_from_congruence(modular, A, B, x, modulus)
                if is_implied or solves(A, B, x):
                    return attrs.evolve(x, proved=True)
        return None

    def _denominator(self, probe: Callable[[], S], M: S) -> tuple[S, S, int] | None:
        """Return a numerator and denominator of a probe, and the size that others may have."""
        size, (N, D) = self.modular.base.size(M), self.bounds
        if self.likely_precision <= size < self.precision:
            return self._jointly(probe, M, self.count, N)
        fraction, count = self._singly(probe(), M), min(self.count, _EARLY_COUNT)
        if fraction or size >= self.precision or count == 1 or self.B.shape[1] < _MANY_COLUMNS:
            return fraction
        by_chance = (count * size + N - D) // (count + 1)  # any residues give numerators this long
        return self._jointly(probe, M, count, min(by_chance, size) - self.modular.base.margin)

    def _singly(self, u: S, M: S) -> tuple[S, S, int] | None:
        R = self.modular.base
        room = R.size(M) - 2 - R.margin
        D = min(self.bounds.denominator, max(room // 2, room - self.bounds.numerator))
        if R.size(M) < self.precision and (spare := room - R.size(R.residue(u, M))) > 0:
            D = min(D, (spare + 1) // 2)  # u is small as it is, so the answer looks integral
        fraction = rational_reconstruction(R, u, M, Bounds(room - D, D)) if D >= 1 else None
        return fraction and (*fraction, room - D)

    def _jointly(
        self, probe: Callable[[], S], M: S, count: int, longest: int
    ) -> tuple[S, S, int] | None:
        R, (N, D) = self.modular.base, self.bounds
        combinations = [probe() for _ in range(count)]
        den = R.common_denominator(combinations, M, N - D)
        if den is None or not 0 < R.size(den) <= D:
            return None
        a = max((R.residue(den * u, M) for u in combinations), key=R.size)
        return (a, den, longest) if R.size(a) <= longest else None
