/* X += A B modulo an odd prime below 2^16, in integers of 16 bits. A part of narrow.h, for AVX2 and AVX-512.
 *
 * One instruction multiplies 4 LANES pairs of them, and adds the products two by two in 32 bits.
 * Below SHORT_WHOLE, a residue is under 2^12, so 128 products add up to less than 2^31. Above that
 * it is under 2^15, and B is cut into two digits of at most 2^7, so 256 products stay below 2^30.
 */

#define Sums ISA(Sums)
typedef int32_t Sums __attribute__((vector_size(8 * LANES), aligned(4), may_alias));

INLINE Sums ISA(multiply_pairs)(Sums a, Sums b) {
#if LANES == 8
    return (Sums)_mm512_madd_epi16((__m512i)a, (__m512i)b);
#else
    return (Sums)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#endif
}

/* The sums of SHORT_ROWS rows, of `pairs` pairs each, with a strip of two vectors. */
TARGET static __attribute__((noinline)) void ISA(short_sums)(const Pair *a, const Sums *b, Size pairs, Sums *out) {
    Sums zero = {0}, sums[SHORT_ROWS][2] = {{zero}};
    for (Size k = 0; k < pairs; k++, b += 2)
        _Pragma("GCC unroll 6") for (int r = 0; r < SHORT_ROWS; r++) {
            Sums each = zero + a[r * pairs + k];
            sums[r][0] += ISA(multiply_pairs)(each, b[0]), sums[r][1] += ISA(multiply_pairs)(each, b[1]);
        }
    _Pragma("GCC unroll 6") for (int r = 0; r < SHORT_ROWS; r++) out[2 * r] = sums[r][0], out[2 * r + 1] = sums[r][1];
}

/* The symmetric residues of `count` integers, and zeros up to `length`. */
INLINE void ISA(shorten)(int16_t *restrict out, const double *x, Size count, Size length, double p) {
    double reciprocal = 1 / p;
    for (Size i = 0; i < count; i++) out[i] = (int16_t)(int32_t)symmetric(x[i], p, reciprocal);
    for (Size i = count; i < length; i++) out[i] = 0;
}

/* Put two rows in their place in each strip. A strip has `pairs` such places, each for the pairs of
 * 4 LANES columns, or for the low and then the high digits of half as many. */
INLINE void ISA(interleave)(int16_t rows[2][SHORT_BAND], Size length, Size pairs, int is_cut, int16_t *restrict place) {
    Size width = 4 * LANES >> is_cut;
    for (Size first = 0; first < length; first += width, place += pairs * 8 * LANES)
        for (Size j = 0; j < width; j++)
            for (Size t = 0; t < 2; t++) {
                int entry = rows[t][first + j], high = is_cut ? (entry + 128) >> 8 : 0;
                place[2 * j + t] = (int16_t)(entry - 256 * high);
                if (is_cut) place[4 * LANES + 2 * j + t] = (int16_t)high;
            }
}

INLINE void ISA(short_strips)(FloatMatrix B, double p, int is_cut, int16_t *strips) {
    Size pairs = (B.rows + 1) / 2, width = 4 * LANES >> is_cut, length = ROUND_UP(B.columns, width);
    int16_t rows[2][SHORT_BAND];
    for (Size k = 0; k < pairs; k++) {
        ISA(shorten)(rows[0], B.floats + 2 * k * B.stride, B.columns, length, p);
        if (2 * k + 1 < B.rows) ISA(shorten)(rows[1], B.floats + (2 * k + 1) * B.stride, B.columns, length, p);
        else memset(rows[1], 0, sizeof rows[1]);
        ISA(interleave)(rows, length, pairs, is_cut, strips + k * 8 * LANES);
    }
}

/* Add the sums of a strip to `count` entries of a row. A total is below 2^40, so `near` is off by
 * less than 2^-12 / p before it rounds, and an odd p has no ties: its result is symmetric. */
INLINE void ISA(add_short_sums)(double *x, const Sums *sums, Size count, int is_cut, double p, double reciprocal) {
    enum { WIDEST = 4 * LANES };
    const char *raw = (const char *)sums;
    Vector zero = {0}, edge[4];
    Vector *row = count < WIDEST >> is_cut ? memcpy(memset(edge, 0, sizeof edge), x, 8 * count) : (void *)x;
    UNROLLED for (int v = 0; v < 4 >> is_cut; v++) {
        Vector total = row[v] + ISA(widen)(raw + 4 * LANES * v, 4);
        if (is_cut) total += 256 * ISA(widen)(raw + 4 * LANES * (v + 2), 4);
        row[v] = vnear(total, zero + p, zero + reciprocal);
    }
    if (row == edge) memcpy(x, edge, 8 * count);
}

/* For at most SHORT_BAND columns, with A already in `left`. */
INLINE void ISA(short_band)(FloatMatrix X, const Pair *left, FloatMatrix B, double p, int is_cut, Sums *strips) {
    Size pairs = (B.rows + 1) / 2, width = 4 * LANES >> is_cut;
    double reciprocal = 1 / p;
    ISA(short_strips)(B, p, is_cut, (int16_t *)strips);
    for (Size i = 0; i < X.rows; i += SHORT_ROWS)
        for (Size j = 0; j < X.columns; j += width) {
            Sums sums[2 * SHORT_ROWS];
            double *x = X.floats + i * X.stride + j;
            for (Size r = 0; r < SHORT_ROWS; r++) /* the rows below are next */
                for (Size byte = 0; byte < 8 * width; byte += 64)
                    __builtin_prefetch((const void *)((uintptr_t)x + 8 * (SHORT_ROWS + r) * X.stride + byte), 1, 2);
            ISA(short_sums)(left + i * pairs, strips + j / width * 2 * pairs, pairs, sums);
            for (Size r = 0; r < MIN(SHORT_ROWS, X.rows - i); r++)
                ISA(add_short_sums)(x + r * X.stride, sums + 2 * r, X.columns - j, is_cut, p, reciprocal);
        }
}

TARGET static void ISA(short_product)(FloatMatrix X, FloatMatrix A, FloatMatrix B, double p, void *scratch) {
    Size terms = p > SHORT_WHOLE / 2 && p < SHORT_WHOLE ? MAX_TERMS / 2 : MAX_TERMS;
    Pair *left = (Pair *)scratch + SHORT_BAND * ((MIN(terms, B.rows) + 1) / 2) * 2;
    for (Size k = 0; k < B.rows; k += terms) {
        Size count = MIN(terms, B.rows - k), length = ROUND_UP(count, 2);
        for (Size i = 0; i < ROUND_UP(A.rows, SHORT_ROWS); i++)
            ISA(shorten)((int16_t *)left + i * length, A.floats + MIN(i, A.rows - 1) * A.stride + k, count, length, p);
        for (Size j = 0; j < X.columns; j += SHORT_BAND) {
            Size columns = MIN(SHORT_BAND, X.columns - j);
            FloatMatrix band = {X.floats + j, X.rows, columns, X.stride};
            FloatMatrix factor = {B.floats + k * B.stride + j, count, columns, B.stride};
            if (p < SHORT_WHOLE) ISA(short_band)(band, left, factor, p, 0, scratch);
            else ISA(short_band)(band, left, factor, p, 1, scratch);
        }
    }
}
