/* Characteristic polynomials, by Hessenberg's process. A part of narrow.h, under its bounds.
 *
 * The rows l_0, l_1, ... of a unit upper triangular L satisfy l_k A = h_0 l_0 + ... + h_{k+1} l_{k+1}.
 * So l_k = l_0 P_k(A), where x P_k = h_0 P_0 + ... + h_{k+1} P_{k+1}. Where h_{k+1} = 0 the rows span
 * an invariant subspace; the next row is then a unit vector, and earlier polynomials no longer count.
 * P_n is a multiple of the characteristic polynomial. All n^3 terms are products by a vector.
 *
 * A, L and P are stored as `matvec` takes them: residues of 4 bytes, in tiles of TILE columns.
 */

#define AT(M, i, j) (M)[((j) / TILE * n + (i)) * TILE + (j) % TILE]

/* Add rows first .. last of M, times their weights, to the tile of `out` that starts at `column`. */
INLINE void ISA(add_rows)(double *out, const int32_t *M, Size n, Size column, const double *weights,
                          Size first, Size last, double p) {
    if (first < last)
        ISA(matvec_of_width)((const char *)&AT(M, first, column), 4, TILE, last - first, weights + first,
                             out + column, p);
}

/* Clear the first `count` entries of w with rows of L, and store the weights that do it. */
INLINE void ISA(clear_leading)(double *w, const int32_t *L, Size n, Size count, double *weights, double p) {
    double reciprocal = 1 / p;
    for (Size column = 0; column < n; column += TILE) {
        ISA(add_rows)(w, L, n, column, weights, 0, MIN(column, count), p);
        if (column >= count) continue;
        for (Size j = column; j < MIN(column + TILE, count); j++) { /* adds at most TILE products */
            double weight = weights[j] = -near(w[j], p, reciprocal);
            for (Size i = j / LANES * LANES; i < column + TILE; i += LANES)
                *(Vector *)(w + i) += ISA(widen)((const char *)&AT(L, j, i), 4) * weight;
        }
        ISA(reduce)(w + column, TILE, p);
    }
}

/* Multiply a vector by a residue, and store it as row k of M too. */
INLINE void ISA(store_row)(int32_t *M, Size n, Size k, double *row, Size length, double factor, double p) {
    double reciprocal = 1 / p;
    for (Size column = 0; column < length; column += TILE) {
        int32_t *tile = &AT(M, k, column);
        for (int i = 0; i < TILE; i++) tile[i] = row[column + i] = symmetric(row[column + i] * factor, p, reciprocal);
    }
}

INLINE void ISA(swap_columns)(int32_t *M, Size n, Size rows, Size a, Size b) {
    for (Size i = 0; i < rows; i++) {
        int32_t kept = AT(M, i, a);
        AT(M, i, a) = AT(M, i, b), AT(M, i, b) = kept;
    }
}

/* The matrix holds residues. The scratch has room for CHARPOLY_SCRATCH(n) doubles. */
TARGET static void ISA(charpoly)(const double *matrix, Size n, double p, double *out, double *scratch) {
    Size width = ROUND_UP(n + 1, TILE), block = 0;
    double *l = scratch, *w = l + width, *weights = w + width, *f = weights + width;
    int32_t *A = (int32_t *)(f + width), *L = A + n * width, *P = L + n * width;
    memset(scratch, 0, 8 * 4 * width);
    for (Size i = 0; i < n; i++) {
        memcpy(w, matrix + i * n, 8 * n);
        ISA(store_row)(A, n, i, w, n, 1, p);
    }
    double scale = l[0] = f[0] = 1; /* l_k and P_k are l and f times this */
    for (Size k = 0; k < n; k++) {
        ISA(store_row)(L, n, k, l, n, scale, p);
        ISA(store_row)(P, n, k, f, k + 1, scale, p);
        memset(w, 0, 8 * width);
        for (Size column = 0; column < n; column += TILE) ISA(add_rows)(w, A, n, column, l, k, n, p);
        ISA(clear_leading)(w, L, n, k + 1, weights, p);
        memmove(f + 1, f, 8 * (k + 1)), f[0] = 0;
        for (Size column = 0; column <= k; column += TILE)
            ISA(add_rows)(f, P, n, column, weights, MAX(block, column), k + 1, p);
        Size next = k + 1, found = next;
        while (found < n && w[found] == 0) found++;
        if (found == n) {
            block = next, w[next] = 1;
        } else if (found != next) {
            swap_words(w + found, w + next, 1);
            ISA(swap_columns)(L, n, next, found, next);
            ISA(swap_columns)(A, n, n, found, next);
            for (Size column = 0; column < n; column += TILE)
                swap_words(&AT(A, found, column), &AT(A, next, column), TILE / 2);
        }
        scale = invert_narrow(w[next], p);
        memcpy(l, w, 8 * width);
    }
    scale = invert_narrow(f[n], p);
    for (Size i = 0; i <= n; i++) out[i] = symmetric(f[i] * scale, p, 1 / p);
}

#undef AT
