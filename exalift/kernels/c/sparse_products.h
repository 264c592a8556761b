/* Substitution with the factors, and products with dense matrices. */

typedef struct {
    const int64_t *targets, *starts, *sources;
    const Word *weights, *scales;
    Size steps, terms;
} Program;

/* Returns 0 at an index that is out of range. `sums` has room for one row. */
static int run_sweep(Program s, Word *X, Size rows, Size width, WordPrime m, Word *restrict sums) {
    for (Size t = 0; t < s.steps; t++) {
        Size first = s.starts[t], last = s.starts[t + 1];
        if ((Word)s.targets[t] >= (Word)rows || first < 0 || first > last || last > s.terms) return 0;
        Word *x = X + s.targets[t] * width, scale = prepared(s.scales[t], m);
        /* 2^17 products below 2^46, and one more residue, stay below 2^64. */
        int lazy = m.p == 2 || (m.p < 1 << 23 && last - first <= 1 << 17);
        if (lazy && width == 1) {
            Word sum = *x;
            for (Size k = first; k < last; k++) {
                if ((Word)s.sources[k] >= (Word)rows) return 0;
                sum += s.weights[k] * X[s.sources[k]];
            }
            *x = times(scale, sum, m);
            continue;
        }
        for (Size j = 0; j < width; j++) sums[j] = x[j];
        for (Size k = first; k < last; k++) {
            if ((Word)s.sources[k] >= (Word)rows) return 0;
            const Word *y = X + s.sources[k] * width;
            if (!lazy) word_subtract_multiple(sums, y, width, m.p - s.weights[k], m);
            else for (Size j = 0; j < width; j++) sums[j] += (Word)(uint32_t)s.weights[k] * (uint32_t)y[j];
        }
        for (Size j = 0; j < width; j++) x[j] = times(scale, sums[j], m);
    }
    return 1;
}

static PyObject *sparse_sweep(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *e, *f;
    unsigned long long p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOOOOK", &a, &b, &c, &d, &e, &f, &p)) return NULL;
    Py_buffer *targets = borrow(&held, a, 'i', 1, READ), *scales = borrow(&held, b, 'u', 1, READ);
    Py_buffer *starts = borrow(&held, c, 'i', 1, READ), *sources = borrow(&held, d, 'i', 1, READ);
    Py_buffer *weights = borrow(&held, e, 'u', 1, READ), *X = borrow(&held, f, 'u', 2, WRITE);
    if (held.failed) return finish(&held);
    Program s = {targets->buf, starts->buf, sources->buf, weights->buf, scales->buf,
                 targets->shape[0], sources->shape[0]};
    require(&held, scales->shape[0] == s.steps && starts->shape[0] == s.steps + 1 &&
            weights->shape[0] == s.terms, "the shapes do not fit");
    void *block = NULL;
    if (require_sparse_prime(&held, p) && X->len && allocate(&held, X->shape[1], &block)) {
        int inside;
        WITHOUT_GIL(inside = run_sweep(s, X->buf, X->shape[0], X->shape[1], sparse_prime(p), block))
        require(&held, inside, "an index is out of range");
    }
    free(block);
    return finish(&held);
}

/* Returns 0 at an index that is out of range. */
static int add_products(const int64_t *start, const int64_t *column, const double *value, Size terms,
                        const double *V, Size inner, double *out, Size rows, Size width, double p) {
    for (Size i = 0; i < rows; i++) {
        double *restrict x = out + i * width;
        if (start[i] < 0 || start[i] > start[i + 1] || start[i + 1] > terms) return 0;
        for (Size first = start[i]; first < start[i + 1]; first += MAX_TERMS / 2) {
            /* 2^7 products of at most 2^44, and a number below 2^23, stay below 2^52. */
            Size last = MIN(start[i + 1], first + MAX_TERMS / 2);
            for (Size j = 0; first > start[i] && j < width; j++) x[j] -= p * ((x[j] / p + ROUNDER) - ROUNDER);
            for (Size k = first; k < last; k++) {
                if ((Word)column[k] >= (Word)inner) return 0;
                const double a = value[k], *y = V + column[k] * width;
                if (width == 1) *x += a * *y;
                else for (Size j = 0; j < width; j++) x[j] += a * y[j];
            }
        }
    }
    return 1;
}

static PyObject *sparse_multiply(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *e, *f;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOOOO", &a, &b, &c, &d, &e, &f)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *values = borrow(&held, c, 'f', 2, READ), *V = borrow(&held, d, 'f', 3, READ);
    Py_buffer *moduli = borrow(&held, e, 'f', 1, READ), *out = borrow(&held, f, 'f', 3, WRITE);
    if (held.failed) return finish(&held);
    Size count = V->shape[0], inner = V->shape[1], width = V->shape[2];
    Size rows = out->shape[1], terms = columns->shape[0];
    int own_values = values->shape[0] == count, own_moduli = moduli->shape[0] == count, inside = 1;
    require(&held, starts->shape[0] == rows + 1 && values->shape[1] == terms && out->shape[0] == count &&
            out->shape[2] == width && (own_values || values->shape[0] == 1) &&
            (own_moduli || moduli->shape[0] == 1), "the shapes do not fit");
    if (require_narrow(&held, moduli->buf, moduli->shape[0]) && out->len)
        WITHOUT_GIL(for (Size s = 0; inside && s < count; s++)
            inside = add_products(starts->buf, columns->buf, (double *)values->buf + s * own_values * terms, terms,
                                  (double *)V->buf + s * inner * width, inner, (double *)out->buf + s * rows * width,
                                  rows, width, ((double *)moduli->buf)[s * own_moduli]))
    require(&held, inside, "an index is out of range");
    return finish(&held);
}
