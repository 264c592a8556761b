/* Loops modulo an odd prime p < 2^64, whose residues are words in [0, p). */

typedef struct {
    Word p, inverse, square; /* p^-1 mod 2^64 and 2^128 mod p, for Montgomery's product */
    Word reciprocal;         /* 2^64 / p, rounded down */
} WordPrime;

static WordPrime word_prime(Word p) {
    Word inverse = p, unit = (0 - p) % p;
    for (int i = 0; i < 5; i++) inverse *= 2 - p * inverse;
    return (WordPrime){p, inverse, (Word)((DoubleWord)unit * unit % p), (Word)-1 / p};
}

static inline Word word_subtract(Word a, Word b, Word p) { return a - b + (p & (0 - (Word)(a < b))); }

/* t / 2^64 mod p, for t below p 2^64. */
static inline Word montgomery_of(DoubleWord t, WordPrime m) {
    Word correction = (Word)(((DoubleWord)((Word)t * m.inverse) * m.p) >> 64);
    return word_subtract((Word)(t >> 64), correction, m.p);
}

/* The same for any t. The estimated quotient of its high word by p is at most 1 too small. */
static inline Word montgomery_of_any(DoubleWord t, WordPrime m) {
    Word high = (Word)(t >> 64);
    high -= (Word)((DoubleWord)high * m.reciprocal >> 64) * m.p;
    return montgomery_of((DoubleWord)word_subtract(high, m.p, m.p) << 64 | (Word)t, m);
}

/* a * b / 2^64 mod p. One factor must be below p; the other may be any word. */
static inline Word montgomery(Word a, Word b, WordPrime m) { return montgomery_of((DoubleWord)a * b, m); }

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

/* So many products of any word by one of these add up to less than 2^128. */
static inline Size word_terms(Word largest) { return (Size)1 << MIN(30, __builtin_clzll(largest | 1)); }

/* a . b / 2^64 mod p. Runs of `terms` products are summed in two words, and the runs in three. */
static inline Word word_dot(const Word *a, const Word *b, Size count, Size terms, WordPrime m) {
    DoubleWord total = 0;
    Word top = 0;
    Size k = 0;
    while (terms >= 4 && k + 4 <= count) {
        DoubleWord even = 0, odd = 0;
        for (Size end = MIN(count, k + terms); k + 4 <= end; k += 4) {
            even += (DoubleWord)a[k] * b[k], odd += (DoubleWord)a[k + 1] * b[k + 1];
            even += (DoubleWord)a[k + 2] * b[k + 2], odd += (DoubleWord)a[k + 3] * b[k + 3];
        }
        top += __builtin_add_overflow(total, even + odd, &total);
    }
    for (; k < count; k++) top += __builtin_add_overflow(total, (DoubleWord)a[k] * b[k], &total);
    Word r = montgomery_of_any(total, m);
    return top ? word_subtract(r, m.p - montgomery(m.square, top, m), m.p) : r;
}

/* out = A * B^T for any words. */
static void word_matmul(const Word *A, const Word *B, Word *out, Size rows, Size inner, Size columns,
                        WordPrime m) {
    Word bits = 0;
    for (Size i = 0; i < columns * inner; i++) bits |= B[i];
    for (Size i = 0; i < rows; i++)
        for (Size j = 0; j < columns; j++)
            *out++ = montgomery(m.square, word_dot(A + i * inner, B + j * inner, inner, word_terms(bits), m), m);
}

/* Crout's elimination on [A | B] in place, so that each entry is reduced once. Returns det A and
 * leaves A^-1 B in place of B. Row j of T, which is as large as S, gets column j of U times 2^64. */
static Word word_solve(Word *S, Word *T, Size n, Size width, WordPrime m) {
    Word det = 1;
    Size terms = word_terms(m.p);
    for (Size c = 0; c < n; c++) {
        Word *row = S + c * width;
        for (Word *lower = row; lower < S + n * width; lower += width)
            lower[c] = word_subtract(lower[c], word_dot(lower, T + c * n, c, terms, m), m.p);
        Size found = c;
        while (found < n && !S[found * width + c]) found++;
        if (found == n) return 0;
        if (found != c) swap_words(row, S + found * width, width), det = m.p - det;
        det = word_multiply(det, row[c], m);
        Word inverse = montgomery(montgomery(word_invert(row[c], m.p), m.square, m), m.square, m);
        for (Size j = c + 1; j < width; j++) {
            T[j * n + c] = montgomery(inverse, word_subtract(row[j], word_dot(row, T + j * n, c, terms, m), m.p), m);
            row[j] = montgomery_of(T[j * n + c], m);
        }
    }
    for (Size c = n - 1; c >= 0; c--)
        for (Size j = n; j < width; j++) {
            Word *row = S + c * width, *x = T + j * n;
            row[j] = word_subtract(row[j], word_dot(row + c + 1, x + c + 1, n - 1 - c, terms, m), m.p);
            x[c] = montgomery(m.square, row[j], m);
        }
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
