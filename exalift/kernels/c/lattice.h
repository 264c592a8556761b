/* Lattice reduction in floats. No proof rests on it; see `lll` in twins.py. */

#define MAX_RANK 16
#define MAX_ROUNDS 20000

static double dot(const double *x, const double *y, Size count) {
    double sum = 0;
    for (Size i = 0; i < count; i++) sum += x[i] * y[i];
    return sum;
}

static void reduce_basis(double *B, Size rank, Size width) {
    double mu[MAX_RANK][MAX_RANK], r[MAX_RANK], norms[MAX_RANK];
    Size k = 0;
    for (int round = 0; k < rank && round < MAX_ROUNDS; round++) {
        double *row = B + k * width, norm = dot(row, row, width), largest = 0;
        for (Size j = 0; j < k; j++) {
            r[j] = dot(row, B + j * width, width) - dot(mu[j], r, j);
            mu[k][j] = r[j] / norms[j], norm -= mu[k][j] * r[j];
        }
        for (Size j = k - 1; j >= 0; j--) {
            if (!(mu[k][j] > 0.51 || mu[k][j] < -0.51)) continue;
            double q = (mu[k][j] + ROUNDER) - ROUNDER;
            for (Size i = 0; i < width; i++) row[i] -= q * B[j * width + i];
            for (Size i = 0; i < j; i++) mu[k][i] -= q * mu[j][i];
            mu[k][j] -= q, largest = MAX(largest, q * q);
        }
        if (largest > 1e4) continue; /* `norm` has lost too many digits, so take it again */
        if (k && norm < (0.75 - mu[k][k - 1] * mu[k][k - 1]) * norms[k - 1])
            swap_words(row, row - width, width), k--;
        else norms[k++] = norm;
    }
}
