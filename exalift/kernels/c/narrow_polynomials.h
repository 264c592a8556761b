/* Transforms, and the step of Euclid's algorithm. A part of narrow.h, under its bounds. */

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
