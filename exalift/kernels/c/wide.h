/* Loops modulo primes too wide for a float. wide_twins.py documents each of them.
 *
 * A residue is `length` words, lowest first, and a matrix has those of a row side by side.
 */

#define WIDE_WORDS 64
#define WIDE_PLANES 1000
#define WIDE_INLINE static inline __attribute__((always_inline))

/* Short residues get loops of a known length, which the compiler unrolls. */
#define BY_LENGTH(length, function, ...) \
    ((length) == 2   ? function(__VA_ARGS__, 2) \
     : (length) == 3 ? function(__VA_ARGS__, 3) \
     : (length) == 4 ? function(__VA_ARGS__, 4) \
                     : function(__VA_ARGS__, length))

typedef struct {
    const Word *p, *square; /* R^2 mod p, for R = 2^(64 (length + 1)) */
    Word inverse;           /* -1 / p mod 2^64 */
    Size length;
} WidePrime;

/* x += a y. Returns the carry. */
WIDE_INLINE Word wide_add_multiple(Word *x, Word a, const Word *y, Size length) {
    Word carry = 0;
    for (Size i = 0; i < length; i++) {
        DoubleWord sum = (DoubleWord)a * y[i] + x[i] + carry;
        x[i] = (Word)sum, carry = (Word)(sum >> 64);
    }
    return carry;
}

/* Reduce x < 2 p, whose word after the last is `top`. Which way it goes is random, so no branch. */
WIDE_INLINE void wide_settle(Word *x, Word top, const Word *p, Size length) {
    Word less[WIDE_WORDS], owed = 0;
    for (Size i = 0; i < length; i++) {
        Word difference, first = __builtin_sub_overflow(x[i], p[i], &difference);
        owed = first | __builtin_sub_overflow(difference, owed, less + i);
    }
    Word keep = 0 - (Word)(owed > top);
    for (Size i = 0; i < length; i++) x[i] = (x[i] & keep) | (less[i] & ~keep);
}

WIDE_INLINE void wide_add(Word *x, const Word *y, const Word *p, Size length) {
    wide_settle(x, wide_add_multiple(x, 1, y, length), p, length);
}

/* x += sum / 2^(64 steps) mod p by Montgomery's method, for a sum below p 2^(64 steps). */
WIDE_INLINE void wide_add_reduced(Word *x, Word *sum, Size steps, const WidePrime *m, Size length) {
    Word top = 0;
    for (Size s = 0; s < steps; s++) {
        Word carry = wide_add_multiple(sum + s, sum[s] * m->inverse, m->p, length);
        DoubleWord next = (DoubleWord)sum[s + length] + carry + top;
        sum[s + length] = (Word)next, top = (Word)(next >> 64);
    }
    wide_settle(sum + steps, top, m->p, length);
    wide_add(x, sum + steps, m->p, length);
}

/* x += a . b / R. The sum is below inner p^2 < p R; each of its words is summed in three. */
WIDE_INLINE void wide_add_dot(Word *x, const Word *a, const Word *b, Size inner, const WidePrime *m, Size length) {
    Word sum[2 * WIDE_WORDS + 1];
    DoubleWord column = 0;
    _Pragma("GCC unroll 7") for (Size t = 0; t < 2 * length - 1; t++) {
        Word top = 0;
        for (Size k = 0; k < inner * length; k += length)
            UNROLLED for (Size i = MAX(0, t - length + 1); i < MIN(t + 1, length); i++)
                top += __builtin_add_overflow(column, (DoubleWord)a[k + i] * b[k + t - i], &column);
        sum[t] = (Word)column, column = column >> 64 | (DoubleWord)top << 64;
    }
    sum[2 * length - 1] = (Word)column, sum[2 * length] = (Word)(column >> 64);
    wide_add_reduced(x, sum, length + 1, m, length);
}

WIDE_INLINE void wide_add_dots_of(Word *x, const Word *a, const Word *B, Size inner, Size count, const WidePrime *m,
                                  Size length) {
    for (Size j = 0; j < count; j++) wide_add_dot(x + j * length, a, B + j * inner * length, inner, m, length);
}

/* x[j] += a . B[j] / R, for `count` rows of B. */
static void wide_add_dots(Word *x, const Word *a, const Word *B, Size inner, Size count, const WidePrime *m) {
    BY_LENGTH(m->length, wide_add_dots_of, x, a, B, inner, count, m);
}

/* x[j] = a b[j] / R. */
static void wide_scale(Word *x, const Word *a, const Word *b, Size count, const WidePrime *m) {
    wide_add_dots(memset(x, 0, 8 * count * m->length), a, b, 1, count, m);
}

static void wide_product(WordMatrix X, WordMatrix A, WordMatrix B, Word *scratch, const WidePrime *m) {
    for (Size k = 0; k < B.rows; k++)
        for (Size j = 0; j < B.columns; j++)
            wide_scale(scratch + (j * B.rows + k) * m->length, m->square, B.words + k * B.stride + j * m->length, 1, m);
    for (Size i = 0; i < X.rows; i++)
        wide_add_dots(X.words + i * X.stride, A.words + i * A.stride, scratch, B.rows, X.columns, m);
}

/* A shifted sum is at most 2^54, and there are under 2^10, so the total is below 2^64 p. */
WIDE_INLINE void wide_weigh_of(WordMatrix X, const double *sums, const Word *restrict weights, const WidePrime *prime,
                               Size planes, Size length) {
    Word shifted[WIDE_PLANES], total[WIDE_WORDS + 1], p[WIDE_WORDS];
    WidePrime m = {memcpy(p, prime->p, 8 * length), NULL, prime->inverse, length};
    for (Size i = 0; i < X.rows; i++)
        for (Size j = 0; j < X.columns; j++, sums++) {
            for (Size s = 0; s < planes; s++) shifted[s] = (Word)(int64_t)sums[s * X.rows * X.columns] + (1ULL << 53);
            DoubleWord column = 0;
            for (Size l = 0; l < length; l++) {
                const Word *weight = weights + l * (planes + 1);
                column += weight[planes];
                _Pragma("GCC unroll 8") for (Size s = 0; s < planes; s++) column += (DoubleWord)shifted[s] * weight[s];
                total[l] = (Word)column, column >>= 64;
            }
            total[length] = (Word)column;
            wide_add_reduced(X.words + i * X.stride + j * length, total, 1, &m, length);
        }
}

static void wide_weigh(WordMatrix X, const double *sums, const Word *weights, const WidePrime *m, Size planes) {
#define WITH_PLANES(count) case count: wide_weigh_of(X, sums, weights, m, count, 1); break;
    switch (m->length == 1 ? planes : 0) {
        WITH_PLANES(1) WITH_PLANES(2) WITH_PLANES(3) WITH_PLANES(4) WITH_PLANES(5) WITH_PLANES(6) WITH_PLANES(7)
    default: BY_LENGTH(m->length, wide_weigh_of, X, sums, weights, m, planes);
    }
}

WIDE_INLINE void word_limbs_of(const Word *x, Size size, Word p, int width, double *out, int has_pairs, int count) {
    for (Size i = 0; i < size; i++) {
        int64_t rest = (int64_t)(x[i] - (p & (0 - (Word)(x[i] > p / 2))));
        double limbs[3];
        for (int k = 0; k < count - 1; k++) {
            int64_t low = (int64_t)((Word)rest << (64 - width)) >> (64 - width);
            limbs[k] = (double)low, rest = (rest >> width) + (low < 0);
        }
        limbs[count - 1] = (double)rest;
        for (int k = 0; k < count; k++) out[k * size + i] = limbs[k];
        for (int k = 1, plane = count; has_pairs && k < count; k++)
            for (int j = 0; j < k; j++) out[plane++ * size + i] = limbs[k] + limbs[j];
    }
}

static int wide_is_zero(const Word *x, Size length) {
    while (length && !x[length - 1]) length--;
    return !length;
}

/* One step of Gauss-Jordan in place on a panel W, with the negated inverse of the pivot. */
static void wide_pivot(WordMatrix W, Size top, Size c, const Word *negated, Word *scratch, const WidePrime *m) {
    Size length = m->length, size = W.columns * length;
    Word *pivot = W.words + top * W.stride, factor[WIDE_WORDS], twice[WIDE_WORDS];
    wide_scale(factor, m->square, negated, 1, m), wide_scale(twice, m->square, factor, 1, m);
    memset(pivot + c * length, 0, 8 * length), pivot[c * length] = 1;
    wide_scale(scratch, twice, pivot, W.columns, m); /* the new pivot row, times -R */
    for (Size i = 0; i < W.rows; i++) {
        Word *row = W.words + i * W.stride;
        memcpy(factor, i == top ? m->p : row + c * length, 8 * length);
        if (i == top) factor[0]--, memset(row, 0, 8 * size); /* p is odd, so that is -1 */
        if (wide_is_zero(factor, length)) continue;
        memset(row + c * length, 0, 8 * length);
        wide_add_dots(row, factor, scratch, 1, W.columns, m);
    }
}

/* ---- The calls. */

static WidePrime borrow_wide_prime(Borrowed *held, PyObject *constants) {
    Py_buffer *view = borrow(held, constants, 'u', 2, READ);
    const Word *p = view ? view->buf : NULL;
    if (!view || !require(held, view->shape[0] == 2 && view->shape[1] >= 1 && view->shape[1] <= WIDE_WORDS && p[0] & 1,
                          "need an odd modulus of at most 64 words, and R^2"))
        return (WidePrime){.length = 1};
    return (WidePrime){p, p + view->shape[1], 0 - word_prime(p[0]).inverse, view->shape[1]};
}

static WordMatrix borrow_wide(Borrowed *held, PyObject *array, Size length, int access) {
    WordMatrix M = borrow_words(held, array, access);
    require(held, M.columns % length == 0, "a row is not of whole residues");
    M.columns /= length;
    return M;
}

static PyObject *word_limbs(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    unsigned long long p;
    int width, count;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OKiiO", &a, &p, &width, &count, &b)) return NULL;
    Py_buffer *x = borrow(&held, a, 'u', 2, READ), *out = borrow(&held, b, 'f', 3, WRITE);
    if (held.failed) return finish(&held);
    Size size = x->len / 8, planes = out->shape[0];
    if (require(&held, 1 <= width && width < 64 && 1 <= count && count <= 3 && out->shape[1] == x->shape[0] &&
                out->shape[2] == x->shape[1] && (planes == count || planes == count * (count + 1) / 2),
                "the shapes do not fit"))
        WITHOUT_GIL(count == 1   ? word_limbs_of(x->buf, size, p, width, out->buf, 0, 1)
                    : count == 2 ? word_limbs_of(x->buf, size, p, width, out->buf, planes > 2, 2)
                                 : word_limbs_of(x->buf, size, p, width, out->buf, planes > 3, 3))
    return finish(&held);
}

static PyObject *add_weighted(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOO", &a, &b, &c, &d)) return NULL;
    WidePrime m = borrow_wide_prime(&held, d);
    WordMatrix X = borrow_wide(&held, a, m.length, WRITE);
    Py_buffer *sums = borrow(&held, b, 'f', 3, READ), *weights = borrow(&held, c, 'u', 2, READ);
    if (held.failed) return finish(&held);
    Size planes = sums->shape[0];
    if (require(&held, planes <= WIDE_PLANES && sums->shape[1] == X.rows && sums->shape[2] == X.columns &&
                weights->shape[0] == m.length && weights->shape[1] == planes + 1, "the shapes do not fit"))
        WITHOUT_GIL(wide_weigh(X, sums->buf, weights->buf, &m, planes))
    return finish(&held);
}

static PyObject *wide_add_product(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOO", &a, &b, &c, &d)) return NULL;
    WidePrime m = borrow_wide_prime(&held, d);
    WordMatrix X = borrow_wide(&held, a, m.length, WRITE);
    WordMatrix A = borrow_wide(&held, b, m.length, READ), B = borrow_wide(&held, c, m.length, READ);
    void *block = NULL;
    if (require(&held, FIT(X, A, B), "the shapes do not fit")) {
        Word *scratch = (Word *)allocate(&held, B.rows * B.columns * m.length, &block);
        if (scratch) WITHOUT_GIL(wide_product(X, A, B, scratch, &m))
    }
    free(block);
    return finish(&held);
}

/* Python's libraries invert long numbers far sooner than a plain loop would. */
static int wide_divide(PyObject *divide, const Word *value, Word *negated, Size length) {
    PyObject *given = PyBytes_FromStringAndSize((const char *)value, 8 * length);
    PyObject *result = given ? PyObject_CallFunctionObjArgs(divide, given, NULL) : NULL;
    int fine = result && PyBytes_Check(result) && PyBytes_Size(result) == 8 * length;
    if (fine) memcpy(negated, PyBytes_AsString(result), 8 * length);
    else if (result) PyErr_SetString(PyExc_ValueError, "need the bytes of one residue");
    Py_XDECREF(given), Py_XDECREF(result);
    return fine;
}

static PyObject *wide_jordan(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *divide;
    Size top, first, last, count = 0, swaps = 0;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OnnnOOOO", &a, &top, &first, &last, &b, &c, &d, &divide)) return NULL;
    WidePrime m = borrow_wide_prime(&held, d);
    WordMatrix W = borrow_wide(&held, a, m.length, WRITE);
    Py_buffer *order = borrow(&held, b, 'i', 1, WRITE), *pivots = borrow(&held, c, 'i', 1, WRITE);
    if (held.failed || !require(&held, 0 <= first && first <= last && last <= W.columns && 0 <= top && top <= W.rows &&
                                order->shape[0] == W.rows && pivots->shape[0] >= last - first, "the panel does not fit"))
        return finish(&held);
    Panel whole = {W.words, W.rows, W.columns * m.length, W.stride, .order = order->buf};
    WordMatrix panel = {W.words + first * m.length, W.rows, last - first, W.stride};
    void *block;
    Word negated[WIDE_WORDS], *scratch = (Word *)allocate(&held, panel.columns * m.length, &block);
    for (Size j = 0; !held.failed && j < panel.columns; j++) {
        Word *column = panel.words + j * m.length;
        Size found = top;
        while (found < W.rows && wide_is_zero(column + found * W.stride, m.length)) found++;
        if (found == W.rows) continue;
        if (found != top) swap_panel_rows(&whole, found, top), swaps++;
        if ((held.failed = !wide_divide(divide, column + top * W.stride, negated, m.length))) break;
        WITHOUT_GIL(wide_pivot(panel, top, j, negated, scratch, &m))
        ((int64_t *)pivots->buf)[count++] = first + j, top++;
    }
    free(block);
    return release(&held) ? Py_BuildValue("nn", count, swaps) : NULL;
}

#define WIDE_EXPORTS EXPORT(word_limbs), EXPORT(add_weighted), EXPORT(wide_add_product), EXPORT(wide_jordan),
