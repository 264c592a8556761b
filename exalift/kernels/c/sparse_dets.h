/* The places that elimination down the diagonal fills, and determinants on those places. */

static int by_value(const void *a, const void *b) { return (*(const Word *)a > *(const Word *)b) - (*(const Word *)a < *(const Word *)b); }

/* Row i gains the places to the right of the diagonal in each earlier row that it meets. */
static int fill_rows(Size n, const int64_t *start, const int64_t *column, int64_t *filled_start, List *filled,
                     Size most, Size most_updates, Size *work) {
    Size *mark = work, *right = work + n, updates = 0;
    for (Size j = 0; j < n; j++) mark[j] = NONE;
    for (Size i = 0; i < n; i++) {
        Size first = filled_start[i] = filled->length;
        if (!reserve(filled, n)) return NO_MEMORY;
        for (Size k = start[i]; k < start[i + 1]; k++) mark[column[k]] = i, filled->at[filled->length++] = (Word)column[k];
        for (Size k = first; k < filled->length; k++) {
            Size j = (Size)filled->at[k];
            for (Size c = j < i ? right[j] : 0; j < i && c < filled_start[j + 1]; c++, updates++)
                if (mark[filled->at[c]] != i) mark[filled->at[c]] = i, filled->at[filled->length++] = filled->at[c];
        }
        if (filled->length > most || updates > most_updates) return REFUSED;
        qsort(filled->at + first, (size_t)(filled->length - first), sizeof(Word), by_value);
        for (right[i] = first; right[i] < filled->length && filled->at[right[i]] <= (Word)i;) right[i]++;
    }
    filled_start[n] = filled->length;
    return FINISHED;
}

static PyObject *sparse_fill(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *result = NULL;
    Size most, most_updates;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOnn", &a, &b, &c, &most, &most_updates)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *out = borrow(&held, c, 'i', 1, WRITE);
    if (held.failed) return finish(&held);
    Size n = starts->shape[0] - 1;
    void *work = NULL;
    List filled = {NULL, 0, 0};
    int state;
    require(&held, out->shape[0] == n + 1, "the shapes do not fit");
    if (require_rows(&held, starts, columns, n) && allocate(&held, 2 * n, &work)) {
        WITHOUT_GIL(state = fill_rows(n, starts->buf, columns->buf, out->buf, &filled, most, most_updates, work))
        result = state == FINISHED ? as_bytes(&filled) : state == REFUSED ? Py_NewRef(Py_None) : PyErr_NoMemory();
    }
    free(work), free(filled.at);
    release(&held);
    return result;
}

/* Find where each row's part from the diagonal on will be stored. Returns 0 if a row lacks its diagonal. */
static int place_upper(const Schedule *s, Size *offsets) {
    offsets[0] = 0;
    for (Size i = 0; i < s->n; i++) {
        Size k = s->starts[i];
        while (k < s->starts[i + 1] && s->columns[k] < i) k++;
        if (k == s->starts[i + 1] || s->columns[k] != i) return 0;
        offsets[i + 1] = offsets[i] + s->starts[i + 1] - k;
    }
    return 1;
}

static PyObject *sparse_dets(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *e, *f;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOOOO", &a, &b, &c, &d, &e, &f)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *sources = borrow(&held, c, 'i', 1, READ), *divides = borrow(&held, d, '?', 1, READ);
    Py_buffer *values = borrow(&held, e, 'f', 2, READ), *moduli = borrow(&held, f, 'f', 1, READ);
    if (held.failed) return finish(&held);
    Size n = starts->shape[0] - 1, primes = moduli->shape[0], count = values->shape[1];
    Schedule s = {n, primes, values->shape[0] == 1 ? 0 : count, starts->buf, columns->buf, sources->buf,
                  NULL, divides->buf, values->buf, moduli->buf, NULL};
    int fine = sources->shape[0] == columns->shape[0] && divides->shape[0] == n;
    for (Size k = 0; k < sources->shape[0]; k++) fine &= s.sources[k] < count;
    require(&held, fine && (values->shape[0] == 1 || values->shape[0] == primes), "the shapes do not fit");
    void *offsets = NULL, *block = NULL;
    double *work;
    PyObject *result = NULL;
    if (require_narrow(&held, s.moduli, primes) && require_rows(&held, starts, columns, n) &&
        allocate(&held, n + 1, &offsets) && require(&held, place_upper(&s, offsets), "a row lacks its diagonal")) {
        Size size = (n + (s.offsets = offsets)[n]) * GROUP * MAX_LANES;
        if ((work = allocate(&held, size + primes, &block))) {
            s.dets = work + size;
            WITHOUT_GIL(memset(work, 0, 8 * (size_t)n * GROUP * MAX_LANES), loops->sparse_dets(&s, work))
            result = PyBytes_FromStringAndSize((char *)s.dets, 8 * primes);
        }
    }
    free(offsets), free(block);
    release(&held);
    return result;
}
