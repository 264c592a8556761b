/* A panel over GF(p)[z]/(f), for a narrow p. Its twin is `Algebra.pivot_by_columns`.

   A column of m entries is k planes of m residues. Sums have at most k <= MAX_TERMS terms. */

#define MOST_PLANES 64

typedef struct {
    Size k;
    double p;
    const double *f;
    double *action, *euclid; /* room for k * k and for 4 (k + 1) */
} Algebra;

/* Make `action` the matrix by which x acts on coefficients. */
static void set_action(const Algebra *K, const double *x) {
    double multiple[MOST_PLANES];
    memcpy(multiple, x, 8 * K->k);
    for (Size b = 0; b < K->k; b++) {
        double top = multiple[K->k - 1];
        for (Size a = K->k; a--;) {
            K->action[a * K->k + b] = multiple[a];
            multiple[a] = (a ? multiple[a - 1] : 0) - top * K->f[a];
        }
        loops->reduce(multiple, K->k, K->p);
    }
}

static void scale_column(const Algebra *K, double *out, const double *x, const double *column, Size m) {
    set_action(K, x);
    for (Size a = 0; a < K->k; a++) loops->combine(out + a * m, K->action + a * K->k, column, K->k, m, K->p);
}

/* Copy an entry out, and tell whether it is nonzero. */
static int read_entry(const Algebra *K, double *x, const double *column, Size i, Size m) {
    int any = 0;
    for (Size a = 0; a < K->k; a++) any |= (x[a] = column[a * m + i]) != 0;
    return any;
}

/* Write -1 / x and return 1, if x is a unit. */
static int negated_inverse(const Algebra *K, double *out, const double *x) {
    Size length = K->k + 1;
    double *remainder = K->euclid + 2 * length, *cofactor = remainder + length;
    memset(K->euclid, 0, 8 * 4 * length);
    memcpy(K->euclid, K->f, 8 * length), memcpy(remainder, x, 8 * K->k), cofactor[0] = 1;
    euclid_steps(K->euclid, 2, length, 1, K->p);
    if (remainder[0] == 0) return 0;
    double unit = -invert_narrow(remainder[0], K->p);
    loops->combine(out, &unit, cofactor, 1, K->k, K->p);
    return 1;
}

static inline double *plane_entry(const Py_buffer *W, Size a, Size i, Size j) {
    return (double *)((char *)W->buf + a * W->strides[0] + i * W->strides[1] + j * W->strides[2]);
}

/* Returns the number of pivots, or -1 if a column has nonzero entries but no unit. */
static Size algebra_panel(const Algebra *K, const Py_buffer *W, Size top, Size first, Size width,
                          int64_t *order, int64_t *pivots, double *det, double *S) {
    Size k = K->k, m = W->shape[1], row = top;
    double *product = S + width * k * m, x[MOST_PLANES], y[MOST_PLANES];
    for (Size a = 0; a < k; a++)
        for (Size i = 0; i < m; i++)
            for (Size j = 0; j < width; j++) S[(j * k + a) * m + i] = *plane_entry(W, a, i, first + j);
    memset(det, 0, 8 * k), det[0] = 1;
    for (Size c = 0; c < width; c++) {
        double *column = S + c * k * m;
        Size found = row, nonzeros = 0;
        for (; found < m; found++)
            if (read_entry(K, x, column, found, m) && (nonzeros++, negated_inverse(K, y, x))) break;
        if (found == m && nonzeros) return -1;
        if (found == m) continue;
        if (found != row) {
            for (Size a = 0; a < k; a++) {
                for (Size j = 0; j < W->shape[2]; j++) swap_words(plane_entry(W, a, row, j), plane_entry(W, a, found, j), 1);
                x[a] = -x[a];
            }
            for (Size line = 0; line < width * k; line++) swap_words(S + line * m + row, S + line * m + found, 1);
            swap_words(order + row, order + found, 1);
        }
        scale_column(K, product, x, det, 1), memcpy(det, product, 8 * k);
        for (Size a = 0; a < k; a++) column[a * m + row] = a ? 0 : -1;
        scale_column(K, product, y, column, m), memcpy(column, product, 8 * k * m);
        for (Size j = 0; j < width; j++) {
            double *other = S + j * k * m;
            if (j == c || !read_entry(K, x, other, row, m)) continue;
            for (Size a = 0; a < k; a++) other[a * m + row] = 0;
            scale_column(K, product, x, column, m), loops->add_reduce(other, product, k * m, K->p);
        }
        pivots[row++ - top] = first + c;
    }
    for (Size a = 0; a < k; a++)
        for (Size i = 0; i < m; i++)
            for (Size j = 0; j < width; j++) *plane_entry(W, a, i, first + j) = S[(j * k + a) * m + i];
    return row - top;
}

static PyObject *algebra_jordan(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *e;
    Size top, first, last, count = 0;
    double p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OnnnOOOOd", &a, &top, &first, &last, &b, &c, &d, &e, &p)) return NULL;
    Py_buffer *W = &held.views[0];
    if (PyObject_GetBuffer(a, W, PyBUF_RECORDS)) return NULL;
    held.count++;
    Py_buffer *order = borrow(&held, b, 'i', 1, WRITE), *pivots = borrow(&held, c, 'i', 1, WRITE);
    Py_buffer *f = borrow(&held, d, 'f', 1, READ), *det = borrow(&held, e, 'f', 1, WRITE);
    if (!require(&held, W->ndim == 3 && has_kind(W, 'f') &&
                 ((uintptr_t)W->buf | W->strides[0] | W->strides[1] | W->strides[2]) % 8 == 0,
                 "need planes of aligned floats"))
        return finish(&held);
    Size k = W->shape[0], m = W->shape[1];
    require(&held, 1 <= k && k <= MOST_PLANES && f->shape[0] == k + 1 && ((double *)f->buf)[k] == 1 &&
            det->shape[0] == k, "need a monic modulus of degree 1 to 64, and as many planes");
    require(&held, 0 <= first && first <= last && last <= W->shape[2] && last - first <= MAX_TERMS && 0 <= top &&
            top <= m && order->shape[0] == m && pivots->shape[0] >= last - first, "the panel does not fit");
    void *block = NULL;
    Size fixed = k * k + 4 * (k + 1);
    double *scratch = require_narrow(&held, &p, 1) ? allocate(&held, fixed + (last - first + 1) * k * m, &block) : NULL;
    if (scratch) {
        Algebra K = {k, p, f->buf, scratch, scratch + k * k};
        WITHOUT_GIL(count = algebra_panel(&K, W, top, first, last - first, order->buf, pivots->buf, det->buf, scratch + fixed))
    }
    free(block);
    return release(&held) ? PyLong_FromSsize_t(count) : NULL;
}
