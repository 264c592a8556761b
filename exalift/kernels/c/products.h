/* The calls for products of words and in integers of 16 bits, with the primes that those need. */

/* Take primes whose product M is above 4 times any sum of so many products of symmetric residues.
 * They are below 5793, so 256 products of their own residues stay below 2^31. All of them make
 * M > 2^137, and no sum passes 2^134. */
static ShortBasis short_basis(Word p, Size terms) {
    static const double primes[SHORT_PRIMES] = {5791, 5783, 5779, 5749, 5743, 5741, 5737, 5717, 5711, 5701, 5693};
    ShortBasis basis = {.p = p, .reciprocal = 1 / (double)p};
    WordPrime m = word_prime(p);
    Word whole = 1;
    for (double M = 1; M <= 1.001 * (double)p * (double)p * terms; basis.count++)
        M *= primes[basis.count], whole = word_multiply((Word)primes[basis.count], whole, m);
    for (Size s = 0; s < basis.count; s++) {
        double q = primes[s], reciprocal = 1 / q, others = 1, radix = symmetric_baseline(0x1p32, q, reciprocal);
        Word weight = 1;
        for (Size t = 0; t < basis.count; t++)
            if (t != s)
                others = symmetric_baseline(others * primes[t], q, reciprocal), weight = word_multiply((Word)primes[t], weight, m);
        double unit = invert_narrow(others, q), scaled_radix = symmetric_baseline(unit * radix, q, reciprocal);
        basis.primes[s] = (ShortPrime){q, reciprocal, radix, unit, scaled_radix, (double)(weight >> 32), (uint32_t)weight};
    }
    basis.high = (double)((p - whole) >> 32), basis.low = (uint32_t)(p - whole);
    return basis;
}

static FloatMatrix borrow_floats(Borrowed *held, PyObject *array, int access) {
    Py_buffer *view = borrow(held, array, 'f', 2, access | STRIDED);
    return view ? (FloatMatrix){view->buf, view->shape[0], view->shape[1], row_stride(view)} : (FloatMatrix){0};
}

static WordMatrix borrow_words(Borrowed *held, PyObject *array, int access) {
    Py_buffer *view = borrow(held, array, 'u', 2, access | STRIDED);
    return view ? (WordMatrix){view->buf, view->shape[0], view->shape[1], row_stride(view)} : (WordMatrix){0};
}

#define FIT(X, A, B) (X.rows == A.rows && A.columns == B.rows && B.columns == X.columns)

/* Room for so many lines of 16-bit integers, each as long as a part of the inner dimension. */
static void *allocate_lines(Borrowed *held, Size lines, Size inner, void **block) {
    return allocate(held, lines * MIN(MAX_TERMS, inner + 1) / 4 + 1, block);
}

static PyObject *add_short_product(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    Size p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOn", &a, &b, &c, &p)) return NULL;
    FloatMatrix X = borrow_floats(&held, a, WRITE), A = borrow_floats(&held, b, READ), B = borrow_floats(&held, c, READ);
    require(&held, FIT(X, A, B), "the shapes do not fit");
    require(&held, p > 2 && p < 1 << 16 && p & 1, "the modulus is not odd and between 2 and 2^16");
    void *block = NULL, *scratch;
    if (require(&held, loops->short_product != NULL, "it needs AVX2") && X.rows && X.columns &&
        (scratch = allocate_lines(&held, 2 * SHORT_BAND + A.rows + SHORT_ROWS, B.rows, &block)))
        WITHOUT_GIL(loops->short_product(X, A, B, (double)p, scratch))
    free(block);
    return finish(&held);
}

static PyObject *add_word_product(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    unsigned long long p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOK", &a, &b, &c, &p)) return NULL;
    WordMatrix X = borrow_words(&held, a, WRITE), A = borrow_words(&held, b, READ), B = borrow_words(&held, c, READ);
    require(&held, FIT(X, A, B), "the shapes do not fit");
    void *block = NULL, *scratch;
    if (require_word(&held, p) && require(&held, loops->word_product != NULL, "it needs AVX2") && X.rows && X.columns) {
        ShortBasis basis = short_basis(p, MIN(MAX_TERMS, B.rows));
        if ((scratch = allocate_lines(&held, basis.count * (WORD_BAND + A.rows + SHORT_ROWS), B.rows, &block)))
            WITHOUT_GIL(loops->word_product(X, A, B, &basis, scratch))
    }
    free(block);
    return finish(&held);
}

static PyObject *multiply_words(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    unsigned long long p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOK", &a, &b, &p)) return NULL;
    Py_buffer *x = borrow(&held, a, 'u', 1, WRITE), *y = borrow(&held, b, 'u', 1, READ);
    if (held.failed) return finish(&held);
    require(&held, x->len == y->len, "the shapes differ");
    if (require_word(&held, p)) {
        WordPrime m = word_prime(p);
        Word *left = x->buf, *right = y->buf;
        WITHOUT_GIL(for (Size i = 0; i < x->len / 8; i++) left[i] = word_multiply(left[i], right[i], m))
    }
    return finish(&held);
}

static PyObject *matmul_words(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    unsigned long long p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOK", &a, &b, &c, &p)) return NULL;
    Py_buffer *A = borrow(&held, a, 'u', 3, READ), *B = borrow(&held, b, 'u', 3, READ);
    Py_buffer *out = borrow(&held, c, 'u', 3, WRITE);
    if (held.failed) return finish(&held);
    Size count = A->shape[0], rows = A->shape[1], inner = A->shape[2], columns = B->shape[1];
    require(&held, B->shape[0] == count && B->shape[2] == inner && out->shape[0] == count &&
            out->shape[1] == rows && out->shape[2] == columns, "the shapes do not fit");
    if (require_word(&held, p)) {
        WordPrime m = word_prime(p);
        WITHOUT_GIL(for (Size s = 0; s < count; s++)
            word_matmul((Word *)A->buf + s * rows * inner, (Word *)B->buf + s * columns * inner,
                        (Word *)out->buf + s * rows * columns, rows, inner, columns, m))
    }
    return finish(&held);
}
