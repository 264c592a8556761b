/* The arguments of the loop in narrow_replay.h. */

static PyObject *replay(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *e, *f;
    double p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOOOOd", &a, &b, &c, &d, &e, &f, &p)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *diagonal = borrow(&held, c, 'i', 1, READ), *W = borrow(&held, d, 'f', 2, WRITE);
    Py_buffer *X = borrow(&held, e, 'f', 3, WRITE), *dets = borrow(&held, f, 'f', 1, WRITE);
    if (held.failed) return finish(&held);
    Replay r = {.n = X->shape[0], .sides = X->shape[1], .points = X->shape[2], .starts = starts->buf,
                .columns = columns->buf, .diagonal = diagonal->buf, .W = W->buf, .X = X->buf, .dets = dets->buf};
    int fits = starts->shape[0] == r.n + 1 && diagonal->shape[0] == r.n && W->shape[0] == columns->shape[0] &&
               W->shape[1] == r.points && dets->shape[0] == r.points && r.points % MAX_LANES == 0;
    if (!require(&held, fits, "the shapes do not fit") || !require_rows(&held, starts, columns, r.n))
        return finish(&held);
    for (Size i = 0; fits && i < r.n; i++)
        fits = r.starts[i] <= r.diagonal[i] && r.diagonal[i] < r.starts[i + 1] && r.columns[r.diagonal[i]] == i;
    void *block = NULL;
    require(&held, fits, "need the place of the diagonal in each row");
    if (require_narrow(&held, &p, 1) && (r.scratch = allocate(&held, r.points + r.n, &block))) {
        r.places = memset(r.scratch + r.points, 0, 8 * r.n);
        WITHOUT_GIL(loops->replay(&r, p))
    }
    free(block);
    return finish(&held);
}
