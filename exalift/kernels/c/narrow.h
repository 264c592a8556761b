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

/* The inverse in each lane by Euclid's algorithm, and 0 for 0. A lane that has finished divides
 * by a huge number instead of by zero, which makes its quotients 0. */
INLINE Vector ISA(invert)(Vector a, Vector p) {
    Vector zero = {0}, huge = zero + 1e300, r0 = p, r1 = a, t0 = zero, t1 = zero + 1;
    for (int round = 0; round < 24; round++) { /* each division at least halves a remainder */
        Vector q = (r0 / (r1 + (Vector)((Mask)huge & (r1 == zero))) + ROUNDER) - ROUNDER;
        r0 -= q * r1, t0 -= q * t1;
        q = (r1 / (r0 + (Vector)((Mask)huge & (r0 == zero))) + ROUNDER) - ROUNDER;
        r1 -= q * r0, t1 -= q * t0;
        Mask running = r0 * r1 != zero;
        int64_t any = 0;
        for (int lane = 0; lane < LANES; lane++) any |= running[lane];
        if (!any) break;
    }
    return r0 * t0 + r1 * t1;
}

/* Bring a nonzero entry to S[c][c] in each lane that has one, and record the sign. */
INLINE void ISA(choose_pivots)(Vector *S, Size n, Size width, Size c, Vector *det) {
    for (int lane = 0; lane < LANES; lane++) {
        Size i = c;
        while (i < n && S[i * width + c][lane] == 0) i++;
        if (i == c || i == n) continue;
        for (Size j = 0; j < width; j++) {
            double kept = S[c * width + j][lane];
            S[c * width + j][lane] = S[i * width + j][lane];
            S[i * width + j][lane] = kept;
        }
        (*det)[lane] = -(*det)[lane];
    }
}

/* Subtract the pivot rows first .. last from a tile of the rows below them, held in registers. */
INLINE void ISA(update_tile)(Vector *S, Size width, Size first, Size last, Size i, Size j, int rows, int columns) {
    Vector sum[3][3], *x = S + i * width;
    UNROLLED for (int r = 0; r < rows; r++)
        UNROLLED for (int c = 0; c < columns; c++) sum[r][c] = x[r * width + j + c];
    for (Size k = first; k < last; k++)
        UNROLLED for (int r = 0; r < rows; r++)
            UNROLLED for (int c = 0; c < columns; c++) sum[r][c] -= x[r * width + k] * S[k * width + j + c];
    UNROLLED for (int r = 0; r < rows; r++)
        UNROLLED for (int c = 0; c < columns; c++) x[r * width + j + c] = sum[r][c];
}

INLINE void ISA(update_trailing)(Vector *S, Size n, Size width, Size first, Size last) {
    Size i = last, j;
    for (; i + 3 <= n; i += 3) {
        for (j = last; j + 3 <= width; j += 3) ISA(update_tile)(S, width, first, last, i, j, 3, 3);
        for (; j < width; j++) ISA(update_tile)(S, width, first, last, i, j, 3, 1);
    }
    for (; i < n; i++) {
        for (j = last; j + 3 <= width; j += 3) ISA(update_tile)(S, width, first, last, i, j, 1, 3);
        for (; j < width; j++) ISA(update_tile)(S, width, first, last, i, j, 1, 1);
    }
}

INLINE void ISA(reduce_lanes)(Vector *S, Size rows, Size width, Size from, Vector p, Vector reciprocal) {
    for (Size i = 0; i < rows; i++)
        for (Size j = from; j < width; j++) S[i * width + j] = vnear(S[i * width + j], p, reciprocal);
}

/* Gaussian elimination on LANES systems at once, one in each lane. Each pivot adds one product
 * to an entry, so what is left is reduced after every MAX_TERMS of them. */
INLINE Vector ISA(solve_lanes)(Vector *S, Size n, Size width, Vector p) {
    Vector reciprocal = 1 / p, det = p * 0 + 1;
    Size block = n < 24 ? 4 : n < 100 ? 8 : 16; /* each divides MAX_TERMS */
    for (Size first = 0; first < n; first += block) {
        Size last = MIN(n, first + block);
        if (first && first % MAX_TERMS == 0) ISA(reduce_lanes)(S + first * width, n - first, width, first, p, reciprocal);
        for (Size c = first; c < last; c++) {
            Size i = c, j = c + 1;
            for (; i + 3 <= n; i += 3) ISA(update_tile)(S, width, first, c, i, c, 3, 1);
            for (; i < n; i++) ISA(update_tile)(S, width, first, c, i, c, 1, 1);
            for (i = c; i < n; i++) S[i * width + c] = vnear(S[i * width + c], p, reciprocal);
            ISA(choose_pivots)(S, n, width, c, &det);
            Vector *row = S + c * width, inverse = ISA(invert)(row[c], p);
            det = vnear(det * row[c], p, reciprocal);
            for (; j + 3 <= width; j += 3) ISA(update_tile)(S, width, first, c, c, j, 1, 3);
            for (; j < width; j++) ISA(update_tile)(S, width, first, c, c, j, 1, 1);
            for (j = c + 1; j < width; j++) row[j] = vnear(vnear(row[j], p, reciprocal) * inverse, p, reciprocal);
        }
        ISA(update_trailing)(S, n, width, first, last);
    }
    for (Size c = n - 1; c >= 0; c--) {
        Vector *row = S + c * width;
        if ((c + 1) % MAX_TERMS == 0) ISA(reduce_lanes)(S, c, width, n, p, reciprocal);
        ISA(reduce_lanes)(row, 1, width, n, p, reciprocal);
        for (Size i = 0; i < c; i++) {
            Vector factor = S[i * width + c];
            for (Size j = n; j < width; j++) S[i * width + j] -= factor * row[j];
        }
    }
    return det;
}

/* Interleave the n x `columns` matrices from number `first` on; the last one fills idle lanes. */
INLINE void ISA(load_lanes)(Vector *S, Size width, const double *stack, Size first, Size count, Size n,
                            Size columns, Vector p) {
    const double *source[LANES];
    Vector reciprocal = 1 / p;
    for (int lane = 0; lane < LANES; lane++) source[lane] = stack + MIN(first + lane, count - 1) * n * columns;
    for (Size i = 0; i < n; i++)
        for (Size j = 0; j < columns; j++) {
            Vector x = {0};
            for (int lane = 0; lane < LANES; lane++) x[lane] = source[lane][i * columns + j];
            S[i * width + j] = vnear(x, p, reciprocal);
        }
}

/* A and B hold integers below 2^52, which need not be reduced. */
TARGET static void ISA(solve_stack)(const double *A, const double *B, Size count, Size n, Size width,
                                    const double *moduli, double *dets, double *solutions,
                                    double *scratch) {
    Vector *S = (Vector *)scratch;
    Size extra = width - n;
    for (Size first = 0; first < count; first += LANES) {
        Vector p = {0};
        for (int lane = 0; lane < LANES; lane++) p[lane] = moduli[MIN(first + lane, count - 1)];
        Vector reciprocal = 1 / p;
        ISA(load_lanes)(S, width, A, first, count, n, n, p);
        ISA(load_lanes)(S + n, width, B, first, count, n, extra, p);
        Vector det = ISA(solve_lanes)(S, n, width, p);
        for (int lane = 0; lane < MIN(LANES, count - first); lane++) {
            double *out = solutions + (first + lane) * n * extra;
            dets[first + lane] = symmetric(det[lane], p[lane], reciprocal[lane]);
            for (Size i = 0; i < n; i++)
                for (Size j = 0; j < extra; j++)
                    out[i * extra + j] = det[lane] == 0 ? 0 : S[i * width + n + j][lane];
            ISA(reduce)(out, n * extra, p[lane]);
        }
    }
}

/* S += T U in registers of 4 rows by 3 vectors. Column k of T is T[k], and row k of U is at U + k * stride. */
INLINE void ISA(add_thin_product)(double *S, Size height, Size stride, double *const *T, const double *U, Size terms) {
    for (Size i = 0; i < height; i += 4)
        for (Size j = 0; j < stride; j += 3 * LANES) {
            Vector sum[4][3];
            UNROLLED for (int r = 0; r < 4; r++)
                UNROLLED for (int v = 0; v < 3; v++) sum[r][v] = ((Vector *)(S + (i + r) * stride + j))[v];
            for (Size k = 0; k < terms; k++) {
                const Vector *u = (const Vector *)(U + k * stride + j), u0 = u[0], u1 = u[1], u2 = u[2];
                UNROLLED for (int r = 0; r < 4; r++) {
                    double t = T[k][i + r];
                    sum[r][0] += t * u0, sum[r][1] += t * u1, sum[r][2] += t * u2;
                }
            }
            UNROLLED for (int r = 0; r < 4; r++)
                UNROLLED for (int v = 0; v < 3; v++) ((Vector *)(S + (i + r) * stride + j))[v] = sum[r][v];
        }
}

/* Pivot on entry `top` of column c of a strip, which is stored by columns. */
INLINE void ISA(pivot_strip)(double *strip, Size height, Size count, Size c, Size top, double p) {
    double *restrict factors = strip + c * height, reciprocal = 1 / p, inverse = invert_narrow(factors[top], p);
    for (Size k = 0; k < count; k++) {
        if (k == c) continue;
        double *restrict x = strip + k * height, scaled = near(near(x[top], p, reciprocal) * inverse, p, reciprocal);
        for (Size i = 0; i < height; i++) x[i] -= factors[i] * scaled;
        x[top] = scaled;
    }
    for (Size i = 0; i < height; i++) factors[i] = near(-factors[i] * inverse, p, reciprocal);
    factors[top] = inverse;
}

/* Gauss-Jordan in place on a panel of at most MAX_TERMS columns; see `jordan` in twins.py.
 * A strip of columns is eliminated on its own, and then applied to all the others as one product.
 * Each pivot adds one product to an entry. */
TARGET static Size ISA(jordan)(const Panel *panel, double p, double *det, double *scratch) {
    Size m = panel->rows, w = panel->width, top = panel->top;
    Size height = ROUND_UP(m, MAX_LANES), stride = ROUND_UP(w, 3 * LANES);
    double *W = (double *)panel->matrix + panel->first, reciprocal = 1 / p;
    double *S = scratch, *strip = S + height * stride, *U = strip + STRIP * height;
    for (Size i = 0; i < height; i++) {
        if (i < m) memcpy(S + i * stride, W + i * panel->stride, 8 * w);
        memset(S + i * stride + (i < m ? w : 0), 0, 8 * (stride - (i < m ? w : 0)));
    }
    for (Size first = 0; first < w && top < m; first += STRIP) {
        Size count = MIN(STRIP, w - first), start = top;
        double *T[STRIP];
        for (Size i = 0; i < height; i++)
            for (Size c = 0; c < count; c++) strip[c * height + i] = S[i * stride + first + c];
        for (Size c = 0; c < count && top < m; c++) {
            double *column = strip + c * height;
            Size found = top;
            ISA(reduce)(column, height, p);
            while (found < m && column[found] == 0) found++;
            if (found == m) continue;
            if (found != top) {
                swap_panel_rows(panel, found, top);
                swap_words(S + found * stride, S + top * stride, stride);
                for (Size k = 0; k < count; k++) swap_words(strip + k * height + found, strip + k * height + top, 1);
                *det = -*det;
            }
            *det = symmetric(*det * column[top], p, reciprocal);
            ISA(pivot_strip)(strip, height, count, c, top, p);
            T[top - start] = column, panel->pivots[top++ - panel->top] = panel->first + first + c;
        }
        ISA(reduce)(strip, count * height, p);
        if (count < w) {
            memcpy(U, S + start * stride, 8 * (top - start) * stride);
            memset(S + start * stride, 0, 8 * (top - start) * stride);
            ISA(reduce)(U, (top - start) * stride, p);
            ISA(add_thin_product)(S, ROUND_UP(m, 4), stride, T, U, top - start);
        }
        for (Size i = 0; i < height; i++)
            for (Size c = 0; c < count; c++) S[i * stride + first + c] = strip[c * height + i];
    }
    for (Size i = 0; i < m; i++)
        for (Size j = 0; j < w; j++)
            W[i * panel->stride + j] = symmetric(S[i * stride + j], p, reciprocal);
    return top - panel->top;
}

/* Two levels of the transform in one pass over the four quarters of x. */
INLINE void ISA(split_quarters)(double *restrict x0, double *restrict x1, double *restrict x2,
                                double *restrict x3, Size count, const double *roots, Size node,
                                double p, double reciprocal, int is_last) {
    double w = roots[node], w0 = roots[2 * node], w1 = roots[2 * node + 1];
    for (Size i = 0; i < count; i++) {
        double s = near(x2[i] * w, p, reciprocal), t = near(x3[i] * w, p, reciprocal);
        double a = x0[i] + s, b = (x1[i] + t) * w0, c = x0[i] - s, d = (x1[i] - t) * w1;
        if (is_last) {
            x0[i] = symmetric(a + b, p, reciprocal), x1[i] = symmetric(a - b, p, reciprocal);
            x2[i] = symmetric(c + d, p, reciprocal), x3[i] = symmetric(c - d, p, reciprocal);
        } else {
            b = near(b, p, reciprocal), d = near(d, p, reciprocal);
            x0[i] = a + b, x1[i] = a - b, x2[i] = c + d, x3[i] = c - d;
        }
    }
}

/* Entries grow by p/2 + 1 a level, so with under 32 levels every product is below 2^50. */
TARGET static void ISA(forward)(double *x, Size length, Size width, const double *roots, Size node,
                                double p, double reciprocal) {
    Size q = length / 4 * width;
    if (length == 2) {
        double root = roots[node], *restrict low = x, *restrict high = x + width;
        for (Size i = 0; i < width; i++) {
            double a = low[i], t = high[i] * root;
            low[i] = symmetric(a + t, p, reciprocal), high[i] = symmetric(a - t, p, reciprocal);
        }
    } else if (length == 4) {
        ISA(split_quarters)(x, x + q, x + 2 * q, x + 3 * q, q, roots, node, p, reciprocal, 1);
    } else {
        ISA(split_quarters)(x, x + q, x + 2 * q, x + 3 * q, q, roots, node, p, reciprocal, 0);
        for (int k = 0; k < 4; k++) ISA(forward)(x + k * q, length / 4, width, roots, 4 * node + k, p, reciprocal);
    }
}

/* A sum of four residues times a root is below 2^47. */
INLINE void ISA(join_quarters)(double *restrict x0, double *restrict x1, double *restrict x2,
                               double *restrict x3, Size count, const double *roots, Size node,
                               double p, double reciprocal) {
    double w = roots[node], w0 = roots[2 * node], w1 = roots[2 * node + 1];
    for (Size i = 0; i < count; i++) {
        double a = x0[i] + x1[i], b = near((x0[i] - x1[i]) * w0, p, reciprocal);
        double c = x2[i] + x3[i], d = near((x2[i] - x3[i]) * w1, p, reciprocal);
        x0[i] = near(a + c, p, reciprocal), x2[i] = near((a - c) * w, p, reciprocal);
        x1[i] = near(b + d, p, reciprocal), x3[i] = near((b - d) * w, p, reciprocal);
    }
}

TARGET static void ISA(backward)(double *x, Size length, Size width, const double *roots, Size node,
                                 double p, double reciprocal) {
    Size q = length / 4 * width;
    if (length == 2) {
        double root = roots[node], *restrict low = x, *restrict high = x + width;
        for (Size i = 0; i < width; i++) {
            double a = low[i], b = high[i];
            low[i] = near(a + b, p, reciprocal), high[i] = near((a - b) * root, p, reciprocal);
        }
        return;
    }
    for (int k = 0; length > 4 && k < 4; k++)
        ISA(backward)(x + k * q, length / 4, width, roots, 4 * node + k, p, reciprocal);
    ISA(join_quarters)(x, x + q, x + 2 * q, x + 3 * q, q, roots, node, p, reciprocal);
}

/* x -= (low + high z) y, for polynomials in z, left as `near` leaves it. x has `count` + 1 terms. */
TARGET static void ISA(subtract_multiple)(double *restrict x, const double *restrict y, Size count,
                                          double low, double high, double p) {
    double reciprocal = 1 / p;
    x[0] = near(x[0] - low * y[0], p, reciprocal);
    for (Size i = 1; i < count; i++) x[i] = near(x[i] - low * y[i] - high * y[i - 1], p, reciprocal);
    if (high != 0) x[count] = near(x[count] - high * y[count - 1], p, reciprocal);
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

static const Loops ISA(loops) = {
    ISA(reduce), ISA(add_reduce), ISA(matvec),   ISA(solve_stack),
    ISA(jordan), ISA(forward),    ISA(backward), ISA(subtract_multiple), ISA(combine),
};

#undef INLINE
#undef Vector
#undef Mask
#undef near
#undef vnear
#undef symmetric
#undef ISA
#undef TARGET
#undef LANES
