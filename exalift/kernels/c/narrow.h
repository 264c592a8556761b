/* Loops modulo narrow primes, p < 2^23, whose residues are doubles in (-p/2, p/2].
 *
 * module.c includes this file once for each instruction set, with ISA(name), TARGET and LANES
 * defined. Every sum below stays under 2^52 in absolute value, so doubles hold it exactly:
 * a product of two results of `near` is at most (2^22 - 6)^2, and no sum has more than
 * MAX_TERMS = 256 of them beside one more residue.
 */

#define INLINE static inline __attribute__((always_inline)) TARGET
#define Vector ISA(Vector)
#define Mask ISA(Mask)
#define near ISA(near)
#define vnear ISA(vnear)
#define symmetric ISA(symmetric)

typedef double Vector __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t Mask __attribute__((vector_size(8 * LANES)));

/* A number congruent to x, at most p/2 + 1 in size, and zero if p divides x. Needs |x| < 2^52. */
INLINE double near(double x, double p, double reciprocal) {
    return x - p * ((x * reciprocal + ROUNDER) - ROUNDER);
}

INLINE Vector vnear(Vector x, Vector p, Vector reciprocal) {
    return x - p * ((x * reciprocal + ROUNDER) - ROUNDER);
}

INLINE double symmetric(double x, double p, double reciprocal) {
    double r = near(x, p, reciprocal), half = 0.5 * p;
    r = r > half ? r - p : r;
    return r <= -half ? r + p : r;
}

TARGET static void ISA(reduce)(double *x, Size count, double p) {
    double reciprocal = 1 / p;
    for (Size i = 0; i < count; i++) x[i] = symmetric(x[i], p, reciprocal);
}

TARGET static void ISA(add_reduce)(double *x, const double *y, Size count, double p) {
    double reciprocal = 1 / p;
    for (Size i = 0; i < count; i++) x[i] = symmetric(x[i] + y[i], p, reciprocal);
}

INLINE Vector ISA(widen)(const char *source, int bytes) {
#if LANES == 8
    const __m128i *at = (const __m128i *)source;
    return (Vector)_mm512_cvtepi32_pd(bytes == 1   ? _mm256_cvtepi8_epi32(_mm_loadl_epi64(at))
                                      : bytes == 2 ? _mm256_cvtepi16_epi32(_mm_loadu_si128(at))
                                                   : _mm256_loadu_si256((const __m256i *)source));
#elif LANES == 4
    const __m128i *at = (const __m128i *)source;
    int32_t four;
    memcpy(&four, source, 4);
    return (Vector)_mm256_cvtepi32_pd(bytes == 1   ? _mm_cvtepi8_epi32(_mm_cvtsi32_si128(four))
                                      : bytes == 2 ? _mm_cvtepi16_epi32(_mm_loadl_epi64(at))
                                                   : _mm_loadu_si128(at));
#else
    Vector wide;
    for (int i = 0; i < LANES; i++)
        wide[i] = bytes == 1   ? ((const int8_t *)source)[i]
                  : bytes == 2 ? ((const int16_t *)source)[i]
                               : ((const int32_t *)source)[i];
    return wide;
#endif
}

INLINE void ISA(matvec_of_width)(const char *tiles, int bytes, Size rows, Size columns,
                                 const double *v, double *out, double p) {
    enum { PER_TILE = TILE / LANES };
    Vector zero = {0}, modulus = zero + p, reciprocal = 1 / modulus;
    for (Size top = 0; top < rows; top += TILE) {
        Vector sum[PER_TILE];
        for (int k = 0; k < PER_TILE; k++) sum[k] = zero;
        for (Size start = 0; start < columns; start += MAX_TERMS) {
            for (Size j = start; j < MIN(columns, start + MAX_TERMS); j++) {
                __builtin_prefetch((const void *)((uintptr_t)tiles + PREFETCH));
                if (bytes == 4) __builtin_prefetch((const void *)((uintptr_t)tiles + PREFETCH + 64));
                for (int k = 0; k < PER_TILE; k++, tiles += LANES * bytes)
                    sum[k] += ISA(widen)(tiles, bytes) * v[j];
            }
            for (int k = 0; k < PER_TILE; k++) sum[k] = vnear(sum[k], modulus, reciprocal);
        }
        double flat[TILE];
        memcpy(flat, sum, sizeof flat);
        ISA(add_reduce)(out + top, flat, MIN(TILE, rows - top), p);
    }
}

TARGET static void ISA(matvec)(const char *tiles, int bytes, Size rows, Size columns,
                               const double *v, double *out, double p) {
    if (bytes == 1) ISA(matvec_of_width)(tiles, 1, rows, columns, v, out, p);
    else if (bytes == 2) ISA(matvec_of_width)(tiles, 2, rows, columns, v, out, p);
    else ISA(matvec_of_width)(tiles, 4, rows, columns, v, out, p);
}

/* out = weights @ rows, for at most MAX_TERMS rows. */
TARGET static void ISA(combine)(double *restrict out, const double *weights, const double *rows, Size terms,
                                Size count, double p) {
    for (Size first = 0; first < count; first += 512) { /* so the sums stay in the first cache */
        Size last = MIN(count, first + 512);
        for (Size i = first; i < last; i++) out[i] = 0;
        for (Size k = 0; k < terms; k++) {
            double weight = weights[k];
            for (Size i = first; i < last; i++) out[i] += weight * rows[k * count + i];
        }
        ISA(reduce)(out + first, last - first, p);
    }
}

#include "narrow_charpoly.h"
#include "narrow_elimination.h"
#include "narrow_polynomials.h"
#include "narrow_replay.h"
#include "narrow_sparse.h"
#if LANES > 2
#include "narrow_short.h"
#include "narrow_words.h"
#endif

static const Loops ISA(loops) = {
    ISA(reduce),  ISA(add_reduce), ISA(matvec),      ISA(solve_stack), ISA(jordan),
    ISA(forward), ISA(backward),   ISA(subtract_multiple), ISA(combine), ISA(sparse_dets),
    ISA(charpoly), ISA(replay),
#if LANES > 2
    ISA(short_product), ISA(word_product),
#endif
};

#undef INLINE
#undef Vector
#undef Mask
#undef Sums
#undef near
#undef vnear
#undef symmetric
#undef ISA
#undef TARGET
#undef LANES
