"""The laws of the scalar protocols, and of the text and pickles of built-in domains."""

from __future__ import annotations

import pickle
from typing import cast

from flint import fmpz

from exalift.algorithms.common.reconstruction import half_gcd
from exalift.core import EuclideanDomain, Field, IntegralDomain, Reconstruction
from exalift.core.element import E
from exalift.core.errors import InputError
from exalift.domains.names import domain as named_domain
from exalift.testing.laws import Case, Suite, Vacuous

RING, INTEGRAL, EUCLIDEAN = Suite("Ring"), Suite("IntegralDomain"), Suite("EuclideanDomain")
FIELD, RECONSTRUCTION, TEXT = Suite("Field"), Suite("Reconstruction"), Suite("Text")

#: Euclid's algorithm on a sample ends long before this, unless it never does.
_MOST_STEPS = 5000


@RING
def membership(case: Case[E]) -> None:
    """Sums, differences and products are elements, and converting an element changes nothing."""
    R, (a, b) = case.domain, case.elements("ab")
    for name, value in {"a": a, "a + b": a + b, "a - b": a - b, "a b": a * b}.items():
        case.require(value in R, f"{name} is in the domain")
    case.same("domain(a)", R(a), a)


@RING
def addition(case: Case[E]) -> None:
    """Addition is associative and commutative, 0 is neutral, and subtraction undoes it."""
    a, b, c = case.elements("abc")
    case.same("(a + b) + c", (a + b) + c, a + (b + c))
    case.same("a + b", a + b, b + a)
    case.same("a + 0", a + case.domain.zero, a)
    case.same("(a + b) - b", (a + b) - b, a)


@RING
def multiplication(case: Case[E]) -> None:
    """Multiplication is associative, commutative and distributive, and 1 is neutral."""
    a, b, c = case.elements("abc")
    case.same("(a b) c", (a * b) * c, a * (b * c))
    case.same("a b", a * b, b * a)
    case.same("a (b + c)", a * (b + c), a * b + a * c)
    case.same("a 1", a * case.domain.one, a)


@RING
def from_int(case: Case[E]) -> None:
    """from_int is a homomorphism, for integers of any size and sign."""
    f, rng = case.domain.from_int, case.rng
    m, n = (case.note(k, rng.randint(-9, 9) << rng.choice([0, 0, 30, 60, 90])) for k in "mn")
    case.same("from_int(m + n)", f(m + n), f(m) + f(n))
    case.same("from_int(m n)", f(m * n), f(m) * f(n))


@RING
def equality(case: Case[E]) -> None:
    """Equal elements have equal hashes; only zero is_zero, and only zero has size 0."""
    R, (a, b) = case.domain, case.elements("ab")
    case.same("hash((a + b) - b)", hash((a + b) - b), hash(a))
    case.same("is_zero(a - b)", R.is_zero(a - b), a == b)
    case.require(R.size(a) == 0 if a == R.zero else R.size(a) > 0, "size(a) is 0 just for a = 0")


@RING
def power(case: Case[E]) -> None:
    """power(a, k) is the product of k factors a."""
    R, (a,), k = case.domain, case.elements("a"), case.note("k", case.rng.randint(0, 5))
    product = R.one
    for _ in range(k):
        product = product * a
    case.same("power(a, k)", R.power(a, k), product)


@RING
def to_rational(case: Case[E]) -> None:
    """from_rational undoes to_rational."""
    R = case.domain
    a = case.note("a", case.rng.choice([case.draw(), R.zero, R.one]))
    if (q := R.to_rational(a)) is None:
        raise Vacuous
    case.same("from_rational(to_rational(a))", R.from_rational(q), a)


@INTEGRAL
def no_zero_divisors(case: Case[E]) -> None:
    """1 is not 0, and neither is a product of nonzero elements."""
    case.require(case.domain.one != case.domain.zero, "1 != 0")
    case.require(case.nonzero("a") * case.nonzero("b") != case.domain.zero, "a b != 0")


@INTEGRAL
def exact_quo(case: Case[E]) -> None:
    """Exact division undoes multiplication."""
    R, (a, c), b = cast("IntegralDomain[E]", case.domain), case.elements("ac"), case.nonzero("b")
    case.same("exact_quo(a b, b)", R.exact_quo(a * b, b), a)
    case.same("exact_quotients([a b, c b], b)", R.exact_quotients([a * b, c * b], b), [a, c])
    case.same("divide(a b, b)", R.divide(a * b, b), a)


@INTEGRAL
def divide(case: Case[E]) -> None:
    """divide returns a true quotient, or raises an InputError."""
    a, b = case.elements("ab")
    try:
        quotient = case.domain.divide(a, b)
    except InputError:
        return
    case.require(b != case.domain.zero, "division by zero is refused")
    case.same("divide(a, b) b", quotient * b, a)


@INTEGRAL
def unit(case: Case[E]) -> None:
    """unit(a) is invertible, unit(0) is 1, and a normalized element stays as it is."""
    R, (a,) = cast("IntegralDomain[E]", case.domain), case.elements("a")
    u = case.note("u", R.unit(a))
    case.same("u exact_quo(1, u)", u * R.exact_quo(R.one, u), R.one)
    case.same("unit(0)", R.unit(R.zero), R.one)
    case.same("u normalize(a)", u * R.normalize(a), a)
    case.same("unit(normalize(a))", R.unit(R.normalize(a)), R.one)


@INTEGRAL
def gcd(case: Case[E]) -> None:
    """gcd(a c, b c) divides both; unless it is the default, it is gcd(a, b) c, normalized."""
    R, (a,) = cast("IntegralDomain[E]", case.domain), case.elements("a")
    b, c = case.nonzero("b"), case.nonzero("c")
    g = case.note("g", R.gcd(a * c, b * c))
    for name, value in ("a c", a * c), ("b c", b * c):
        case.same(f"g exact_quo({name}, g)", g * R.exact_quo(value, g), value)
    if type(R).gcd is not IntegralDomain.gcd:
        case.same("g", g, R.normalize(R.gcd(a, b) * c))


@EUCLIDEAN
def division(case: Case[E]) -> None:
    """a = q b + r, where r is no larger than b and depends only on a modulo b."""
    R, (a, c), b = cast("EuclideanDomain[E]", case.domain), case.elements("ac"), case.nonzero("b")
    q, r = case.note("q, r", R.divmod(a, b))
    case.same("q b + r", q * b + r, a)
    case.require(R.size(r) <= R.size(b), "size(r) <= size(b)")
    case.same("the remainder of a + c b", R.divmod(a + c * b, b)[1], r)
    case.same("the remainder of c b", R.divmod(c * b, b)[1], R.zero)


@EUCLIDEAN
def termination(case: Case[E]) -> None:
    """Euclid's algorithm ends."""
    R, (a, b) = cast("EuclideanDomain[E]", case.domain), case.elements("ab")
    for _ in range(_MOST_STEPS):
        if R.is_zero(b):
            return
        a, b = b, R.divmod(a, b)[1]
    case.require(False, f"it ends within {_MOST_STEPS} steps")


@EUCLIDEAN
def xgcd(case: Case[E]) -> None:
    """xgcd(a, b) = (g, s, t), with g = gcd(a, b) = s a + t b."""
    R, (a, b) = cast("EuclideanDomain[E]", case.domain), case.elements("ab")
    g, s, t = case.note("g, s, t", R.xgcd(a, b))
    case.same("s a + t b", s * a + t * b, g)
    case.same("g", g, R.gcd(a, b))


@FIELD
def inverse(case: Case[E]) -> None:
    """a inverse(a) = 1, for a != 0."""
    K, a = cast("Field[E]", case.domain), case.nonzero("a")
    case.same("a inverse(a)", a * case.note("inverse(a)", K.inverse(a)), K.one)


@FIELD
def characteristic(case: Case[E]) -> None:
    """The characteristic is 0 or a prime, and just its multiples map to zero."""
    K = cast("Field[E]", case.domain)
    p = case.note("characteristic", K.characteristic)
    case.require(p == 0 or fmpz(p).is_probable_prime(), "it is 0 or a prime")
    n = case.note("n", case.rng.choice([p, case.rng.randint(1, 300)]))
    case.same("is_zero(from_int(n))", K.is_zero(K.from_int(n)), (n % p if p else n) == 0)


@FIELD
def order(case: Case[E]) -> None:
    """A finite order q is a power of the characteristic, and a^q = a."""
    K, (a,) = cast("Field[E]", case.domain), case.elements("a")
    if (q := case.note("q", K.order)) is not None:
        p = K.characteristic
        case.require(p and pow(p, q.bit_length(), q) == 0, "q is a power of the characteristic")
        case.same("a^q", K.power(a, q), a)


@FIELD
def element(case: Case[E]) -> None:
    """element(i) gives distinct elements for 0 <= i < order, and random_element gives one."""
    K = cast("Field[E]", case.domain)
    count, seen = K.order or 1 << 10, dict[E, int]()
    for i in {0, min(K.characteristic, count - 1), *(case.rng.randrange(count) for _ in range(6))}:
        a = K.element(case.note("i", i))
        case.require(a in K, "element(i) is in the field")
        case.require(seen.setdefault(a, i) == i, f"element(i) differs from element({seen[a]})")
    case.require(K.random_element(case.rng) in K, "random_element is in the field")


@RECONSTRUCTION
def sizes(case: Case[E]) -> None:
    """size(a) <= size(a b) <= size(a) + size(b), and carry bounds the growth of a sum."""
    R, a, b = cast("Reconstruction[E]", case.domain), case.nonzero("a"), case.nonzero("b")
    case.require(R.size(a) <= R.size(a * b) <= R.size(a) + R.size(b), "a b has such a size")
    terms = case.note("terms", [case.rng.choice([a, b]) for _ in range(case.rng.randint(1, 9))])
    bound = max(map(R.size, terms)) + R.carry(len(terms))
    case.require(R.size(sum(terms, R.zero)) <= bound, f"their sum has at most size {bound}")
    case.require(R.margin > 0, "the margin is positive")
    case.require(R.random_weight(case.rng) in R, "random_weight is in the domain")


@RECONSTRUCTION
def shift(case: Case[E]) -> None:
    """A shift by k multiplies by t^k, and a shift by -k drops the k lowest digits."""
    R, a = cast("Reconstruction[E]", case.domain), case.nonzero("a")
    k = case.note("k", case.rng.randint(0, 9))
    scale = R.power(R.shift(R.one, 1), k)
    case.same("shift(a, k)", R.shift(a, k), a * scale)
    case.same("size(shift(a, k))", R.size(R.shift(a, k)), R.size(a) + k)
    case.require(R.size(a - R.shift(a, -k) * scale) <= k, "shift(a, -k) drops only k digits")


@RECONSTRUCTION
def residue(case: Case[E]) -> None:
    """The residue is congruent to a, and is a itself if that is under half the modulus."""
    R, (a, c), m = cast("Reconstruction[E]", case.domain), case.elements("ac"), case.nonzero("m")
    case.same("(a - residue(a, m)) mod m", R.divmod(a - R.residue(a, m), m)[1], R.zero)
    M = case.note("M", R.shift(m, R.size(a) + R.carry(2)))
    case.same("residue(a + c M, M)", R.residue(a + c * M, M), a)


@RECONSTRUCTION
def euclid_steps(case: Case[E]) -> None:
    """The half-gcd, with the domain's base case, gives two successive remainders of Euclid's."""
    R = cast("Reconstruction[E]", case.domain)
    a = case.note("a", R.shift(R.normalize(case.draw_nonzero() * case.draw_nonzero()), 3) + R.one)
    b = case.note("b", R.divmod(R.shift(case.draw_nonzero(), 5) + case.draw(), a)[1])
    size = case.note("size", case.rng.randrange(R.size(a)))
    r0, r1, s0, t0, s1, t1 = half_gcd(R, a, b, size)
    case.same("the combinations of a and b", [s0 * a + t0 * b, s1 * a + t1 * b], [r0, r1])
    case.same("the normalized determinant of the steps", R.normalize(s0 * t1 - s1 * t0), R.one)
    case.require(R.size(r0) > size, "the first remainder is longer than size")
    ended = R.size(r1) <= size or R.size(R.divmod(r0, r1)[1]) <= size
    case.require(ended, "at most one more step reaches size")


@TEXT
def names(case: Case[E]) -> None:
    """str of the domain and of an element reads back."""
    R, (a,) = case.domain, case.elements("a")
    case.same("domain(str(a))", R(str(a)), a)
    case.same("the domain of its own name", named_domain(str(R)), R)


@TEXT
def pickles(case: Case[E]) -> None:
    """The domain, its elements and its matrices survive a pickle."""
    values = [case.domain, *case.elements("a"), case.matrix("A", 1)]
    case.same("the copy", pickle.loads(pickle.dumps(values)), values)
