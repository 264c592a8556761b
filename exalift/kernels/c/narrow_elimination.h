/* Elimination, of many systems at once and of one panel. A part of narrow.h, under its bounds. */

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
    Vector sum[4][4], *x = S + i * width;
    UNROLLED for (int r = 0; r < rows; r++)
        UNROLLED for (int c = 0; c < columns; c++) sum[r][c] = x[r * width + j + c];
    for (Size k = first; k < last; k++)
        UNROLLED for (int r = 0; r < rows; r++)
            UNROLLED for (int c = 0; c < columns; c++) sum[r][c] -= x[r * width + k] * S[k * width + j + c];
    UNROLLED for (int r = 0; r < rows; r++)
        UNROLLED for (int c = 0; c < columns; c++) x[r * width + j + c] = sum[r][c];
}

INLINE void ISA(update_rows)(Vector *S, Size width, Size first, Size last, Size i, Size j, Size end, int rows) {
    enum { SIDE = LANES == 8 ? 4 : 3 };
    for (; j + SIDE <= end; j += SIDE) ISA(update_tile)(S, width, first, last, i, j, rows, SIDE);
    for (; j < end; j++) ISA(update_tile)(S, width, first, last, i, j, rows, 1);
}

/* The columns go in bands, so that the pivot rows stay in the cache. AVX-512 has more registers. */
INLINE void ISA(update_trailing)(Vector *S, Size n, Size width, Size first, Size last) {
    enum { SIDE = LANES == 8 ? 4 : 3, BAND = 960 / LANES };
    for (Size j = last; j < width; j += BAND) {
        Size i = last, end = MIN(width, j + BAND);
        for (; i + SIDE <= n; i += SIDE) ISA(update_rows)(S, width, first, last, i, j, end, SIDE);
        for (; i < n; i++) ISA(update_rows)(S, width, first, last, i, j, end, 1);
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
    Size block = n < 24 ? 4 : n < 100 ? 8 : n < 250 ? 16 : 32; /* each divides MAX_TERMS */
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
