/* X += A B modulo a word prime, by the products of narrow_short.h modulo the primes of a ShortBasis.
 *
 * A is scaled so that an entry of the product is the sum of y M / q over its residues y modulo
 * each q, less a multiple of M. As the entry is below M / 4, the sum of y / q is within 1/4 of that
 * multiple. The weights M / q and -M are taken modulo p, in halves of 32 bits, so with |y| <= 2^12
 * each half of the total is below 2^48.
 */

#define Words ISA(Words)
typedef Word Words __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

/* Cut the symmetric residues of some words into a signed high half and a low one. */
INLINE void ISA(halves)(const Word *x, Size count, Word p, double *restrict high, double *restrict low) {
    for (Size i = 0; i < count; i++) {
        Word v = x[i] - (x[i] > p / 2 ? p : 0);
        high[i] = (int32_t)(v >> 32), low[i] = (int32_t)((uint32_t)v ^ 1u << 31) + 0x1p31;
    }
}

/* Those numbers modulo q, with these factors of at most 2^12 for their halves; then zeros. */
INLINE void ISA(shorten_halves)(int16_t *restrict out, const double *high, const double *low, Size count, Size length,
                                double q, double upper, double lower) {
    double reciprocal = 1 / q;
    for (Size i = 0; i < count; i++) out[i] = (int16_t)(int32_t)near(high[i] * upper + low[i] * lower, q, reciprocal);
    for (Size i = count; i < length; i++) out[i] = 0;
}

/* For each prime, the strips of at most WORD_BAND columns. */
INLINE void ISA(word_strips)(WordMatrix B, const ShortBasis *basis, int16_t *strips) {
    Size pairs = (B.rows + 1) / 2, length = ROUND_UP(B.columns, 4 * LANES);
    double high[2][WORD_BAND], low[2][WORD_BAND];
    int16_t rows[2][SHORT_BAND];
    for (Size k = 0; k < pairs; k++) {
        Size counts[2] = {B.columns, 2 * k + 1 < B.rows ? B.columns : 0};
        for (Size t = 0; t < 2 && counts[t]; t++)
            ISA(halves)(B.words + (2 * k + t) * B.stride, B.columns, basis->p, high[t], low[t]);
        for (Size s = 0; s < basis->count; s++) {
            const ShortPrime *each = basis->primes + s;
            for (Size t = 0; t < 2; t++)
                ISA(shorten_halves)(rows[t], high[t], low[t], counts[t], length, each->q, each->radix, 1);
            ISA(interleave)(rows, length, pairs, 0, strips + s * 2 * pairs * length + k * 8 * LANES);
        }
    }
}

/* Add to LANES residues the numbers whose sums modulo the first prime start at `sums`. */
INLINE Words ISA(add_weighed)(Words x, const char *sums, const ShortBasis *basis) {
    Vector zero = {0}, wraps = zero, high = zero, low = zero;
    for (Size s = 0; s < basis->count; s++, sums += 2 * SHORT_ROWS * 8 * LANES) {
        const ShortPrime *each = basis->primes + s;
        Vector y = vnear(ISA(widen)(sums, 4), zero + each->q, zero + each->reciprocal);
        wraps += y * each->reciprocal, high += y * each->high, low += y * each->low;
    }
    wraps = (wraps + ROUNDER) - ROUNDER;
    high += wraps * basis->high, low += wraps * basis->low;
    /* The total is below 2^16 p, so this leaves less than p in size, in halves below 2^49. */
    Vector quotient = ((high * 0x1p32 + low) * basis->reciprocal + ROUNDER) - ROUNDER;
    high -= quotient * (double)(basis->p >> 32), low -= quotient * (double)(uint32_t)basis->p;
    Words origin = (Words)(zero + ROUNDER), is_negative = (Words)(high * 0x1p32 + low < zero);
    Words rest = (((Words)(high + ROUNDER) - origin) << 32) + ((Words)(low + ROUNDER) - origin);
    Words missing = basis->p - (rest + (basis->p & is_negative));
    return x - missing + (basis->p & (Words)(x < missing));
}

/* `left` has, for each group of rows, their residues modulo each prime. */
INLINE void ISA(word_band)(WordMatrix X, const Pair *left, WordMatrix B, const ShortBasis *basis, Sums *strips) {
    Size pairs = (B.rows + 1) / 2, each = ROUND_UP(B.columns, 4 * LANES) / (4 * LANES);
    Sums sums[SHORT_PRIMES][2 * SHORT_ROWS];
    ISA(word_strips)(B, basis, (int16_t *)strips);
    for (Size i = 0; i < X.rows; i += SHORT_ROWS)
        for (Size strip = 0; strip < each; strip++) {
            for (Size s = 0; s < basis->count; s++)
                ISA(short_sums)(left + (i * basis->count + s * SHORT_ROWS) * pairs,
                                strips + (s * each + strip) * 2 * pairs, pairs, sums[s]);
            for (Size r = 0; r < MIN(SHORT_ROWS, X.rows - i); r++)
                for (Size v = 0, j = 4 * LANES * strip; v < 4 && j < X.columns; v++, j += LANES) {
                    Word *x = X.words + (i + r) * X.stride + j;
                    Words edge = {0}, *place = j + LANES > X.columns ? memcpy(&edge, x, 8 * (X.columns - j)) : (void *)x;
                    *place = ISA(add_weighed)(*place, (const char *)(sums[0] + 2 * r) + 4 * LANES * v, basis);
                    if (place == &edge) memcpy(x, &edge, 8 * (X.columns - j));
                }
        }
}

TARGET static void ISA(word_product)(WordMatrix X, WordMatrix A, WordMatrix B, const ShortBasis *basis, void *scratch) {
    int16_t *left = (int16_t *)scratch + basis->count * WORD_BAND * MIN(MAX_TERMS, ROUND_UP(B.rows, 2));
    double high[MAX_TERMS], low[MAX_TERMS];
    for (Size k = 0; k < B.rows; k += MAX_TERMS) {
        Size count = MIN(MAX_TERMS, B.rows - k), length = ROUND_UP(count, 2);
        for (Size i = 0; i < ROUND_UP(A.rows, SHORT_ROWS); i++) {
            int16_t *row = left + (i / SHORT_ROWS * basis->count * SHORT_ROWS + i % SHORT_ROWS) * length;
            ISA(halves)(A.words + MIN(i, A.rows - 1) * A.stride + k, count, basis->p, high, low);
            for (const ShortPrime *each = basis->primes; each < basis->primes + basis->count; each++, row += SHORT_ROWS * length)
                ISA(shorten_halves)(row, high, low, count, length, each->q, each->scaled_radix, each->unit);
        }
        for (Size j = 0; j < X.columns; j += WORD_BAND) {
            Size columns = MIN(WORD_BAND, X.columns - j);
            WordMatrix band = {X.words + j, X.rows, columns, X.stride};
            WordMatrix factor = {B.words + k * B.stride + j, count, columns, B.stride};
            ISA(word_band)(band, (const Pair *)left, factor, basis, scratch);
        }
    }
}

#undef Words
