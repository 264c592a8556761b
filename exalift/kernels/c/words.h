/* Loops modulo an odd prime p < 2^64, whose residues are words in [0, p), and on big integers. */

typedef struct {
    Word p, inverse, square; /* p^-1 mod 2^64 and 2^128 mod p, for Montgomery's product */
} WordPrime;

static WordPrime word_prime(Word p) {
    Word inverse = p, unit = (0 - p) % p;
    for (int i = 0; i < 5; i++) inverse *= 2 - p * inverse;
    return (WordPrime){p, inverse, (Word)((DoubleWord)unit * unit % p)};
}

static inline Word word_subtract(Word a, Word b, Word p) { return a - b + (p & (0 - (Word)(a < b))); }

/* a * b / 2^64 mod p. One factor must be below p; the other may be any word. */
static inline Word montgomery(Word a, Word b, WordPrime m) {
    DoubleWord t = (DoubleWord)a * b;
    Word correction = (Word)(((DoubleWord)((Word)t * m.inverse) * m.p) >> 64);
    return word_subtract((Word)(t >> 64), correction, m.p);
}

static inline Word word_multiply(Word a, Word b, WordPrime m) {
    return montgomery(montgomery(a, m.square, m), b, m);
}

/* The cofactors alternate in sign, so their absolute values, which stay below p, are kept. */
static Word word_invert(Word a, Word p) {
    Word r0 = p, r1 = a, t0 = 0, t1 = 1;
    int negative = 1;
    while (r1) {
        Word q = r0 >> 32 ? r0 / r1 : (uint32_t)r0 / (uint32_t)r1, r = r0 - q * r1, t = t0 + q * t1;
        r0 = r1, r1 = r, t0 = t1, t1 = t, negative = !negative;
    }
    return negative ? p - t0 : t0;
}

static void word_subtract_multiple(Word *restrict x, const Word *restrict y, Size count, Word factor,
                                   WordPrime m) {
    if (!factor) return;
    factor = montgomery(factor, m.square, m);
    for (Size i = 0; i < count; i++) x[i] = word_subtract(x[i], montgomery(factor, y[i], m), m.p);
}

static void word_scale(Word *x, Size count, Word factor, WordPrime m) {
    factor = montgomery(factor, m.square, m);
    for (Size i = 0; i < count; i++) x[i] = montgomery(factor, x[i], m);
}

/* out = A * B^T for any words. A sum has three words, so it cannot overflow. */
static void word_matmul(const Word *A, const Word *B, Word *out, Size rows, Size inner, Size columns,
                        WordPrime m) {
    Word unit = montgomery(1, m.square, m), cube = montgomery(m.square, m.square, m);
    int short_products = 1; /* below 2^64 each, so that two words hold the sum */
    for (Size i = 0; short_products && i < columns * inner; i++) short_products = !(B[i] >> 32);
    for (Size i = 0; i < rows; i++)
        for (Size j = 0; j < columns; j++) {
            const Word *a = A + i * inner, *b = B + j * inner;
            DoubleWord sum = 0;
            Word top = 0;
            if (short_products && inner < 1 << 30) /* each product is below 2^96 */
                for (Size k = 0; k < inner; k++) sum += (DoubleWord)a[k] * b[k];
            else
                for (Size k = 0; k < inner; k++)
                    top += __builtin_add_overflow(sum, (DoubleWord)a[k] * b[k], &sum);
            Word r = montgomery((Word)sum, unit, m);
            r = word_subtract(r, m.p - montgomery((Word)(sum >> 64), m.square, m), m.p);
            out[i * columns + j] = top ? word_subtract(r, m.p - montgomery(top, cube, m), m.p) : r;
        }
}

/* Gaussian elimination on [A | B] in place. Returns det A and leaves A^-1 B in place of B. */
static Word word_solve(Word *S, Size n, Size width, WordPrime m) {
    Word det = 1;
    for (Size c = 0; c < n; c++) {
        Word *row = S + c * width;
        Size found = c;
        while (found < n && !S[found * width + c]) found++;
        if (found == n) return 0;
        if (found != c) swap_words(row, S + found * width, width), det = m.p - det;
        det = word_multiply(det, row[c], m);
        word_scale(row + c, width - c, word_invert(row[c], m.p), m);
        for (Size i = c + 1; i < n; i++)
            word_subtract_multiple(S + i * width + c + 1, row + c + 1, width - c - 1, S[i * width + c], m);
    }
    for (Size c = n - 1; c > 0; c--)
        for (Size i = 0; i < c; i++)
            word_subtract_multiple(S + i * width + n, S + c * width + n, width - n, S[i * width + c], m);
    return det;
}

static Size word_jordan(const Panel *panel, WordPrime m, Word *det) {
    Word *W = (Word *)panel->matrix + panel->first;
    Size top = panel->top, stride = panel->stride;
    for (Size c = 0; c < panel->width && top < panel->rows; c++) {
        Size found = top;
        while (found < panel->rows && !W[found * stride + c]) found++;
        if (found == panel->rows) continue;
        if (found != top) swap_panel_rows(panel, found, top), *det = m.p - *det;
        Word *pivot = W + top * stride, value = pivot[c];
        *det = word_multiply(*det, value, m);
        pivot[c] = 1;
        word_scale(pivot, panel->width, word_invert(value, m.p), m);
        for (Size i = 0; i < panel->rows; i++) {
            Word *row = W + i * stride, factor = row[c];
            if (i == top) continue;
            row[c] = 0;
            word_subtract_multiple(row, pivot, panel->width, factor, m);
        }
        panel->pivots[top++ - panel->top] = panel->first + c;
    }
    return top - panel->top;
}

/* Propagate carries through signed limbs below 2^62, into two's complement in base 2^16. */
static void carry_limbs(const int64_t *limbs, Size count, uint16_t *out, Size length) {
    int64_t carry = 0;
    for (Size i = 0; i < length; i++) {
        if (i < count) carry = (int64_t)((Word)carry + (Word)limbs[i]);
        out[i] = (uint16_t)carry;
        carry >>= 16;
    }
}
