/* Borrowing arrays from Python, with their type, shape and layout checked. */

enum { READ = 0, WRITE = 1, STRIDED = 2 }; /* STRIDED: rows are contiguous, but may lie apart */

typedef struct {
    Py_buffer views[6];
    int count, failed;
} Borrowed;

static int has_kind(const Py_buffer *view, char kind) {
    char code = view->format[view->format[0] == '@' || view->format[0] == '='];
    switch (kind) {
    case 'f': return code == 'd';
    case 'u': return (code == 'L' || code == 'Q') && view->itemsize == 8;
    case 'i': return (code == 'l' || code == 'q') && view->itemsize == 8;
    case 'n': return code == 'b' || code == 'h' || code == 'i';
    case 'r': return has_kind(view, 'f') || has_kind(view, 'u');
    default: return code == kind;
    }
}

static int has_layout(const Py_buffer *view, int access) {
    if (view->len && (uintptr_t)view->buf % view->itemsize) return 0;
    if (PyBuffer_IsContiguous(view, 'C')) return 1;
    return access & STRIDED && view->ndim == 2 && (view->shape[1] == 1 || view->strides[1] == 8) &&
           view->strides[0] >= 8 * view->shape[1] && view->strides[0] % 8 == 0;
}

/* After a failure this returns NULL for good, so a caller checks `failed` once at the end. */
static Py_buffer *borrow(Borrowed *held, PyObject *array, char kind, int dimensions, int access) {
    Py_buffer *view = &held->views[held->count];
    int flags = PyBUF_RECORDS_RO | (access & WRITE ? PyBUF_WRITABLE : 0);
    if (held->failed || PyObject_GetBuffer(array, view, flags)) return held->failed = 1, NULL;
    held->count++;
    if ((dimensions < 0 || view->ndim == dimensions) && has_kind(view, kind) && has_layout(view, access))
        return view;
    PyErr_Format(PyExc_ValueError, "array %d has the wrong type, dimension or layout", held->count);
    return held->failed = 1, NULL;
}

static int require(Borrowed *held, int condition, const char *message) {
    if (!condition && !held->failed) PyErr_SetString(PyExc_ValueError, message), held->failed = 1;
    return !held->failed;
}

static int require_narrow(Borrowed *held, const double *moduli, Size count) {
    int fine = 1;
    for (Size i = 0; i < count; i++) fine &= moduli[i] >= 2 && moduli[i] <= NARROW_LIMIT;
    return require(held, fine, "a modulus is not between 2 and 2^23");
}

static int require_word(Borrowed *held, Word p) {
    return require(held, p > 2 && p & 1, "the modulus is not odd and above 2");
}

static int require_prime(Borrowed *held, const Py_buffer *residues, Word p) {
    double narrow = (double)p;
    return has_kind(residues, 'f') ? require_narrow(held, &narrow, 1) : require_word(held, p);
}

static Size row_stride(const Py_buffer *view) {
    return view->shape[0] > 1 && view->shape[1] ? view->strides[0] / 8 : view->shape[1];
}

/* Memory for `count` doubles, and the first cache line boundary in it. */
static double *allocate(Borrowed *held, Size count, void **block) {
    *block = malloc(8 * count + 64);
    if (!*block) return PyErr_NoMemory(), held->failed = 1, NULL;
    return (double *)(((uintptr_t)*block + 63) & ~(uintptr_t)63);
}

static int release(Borrowed *held) {
    while (held->count) PyBuffer_Release(&held->views[--held->count]);
    return !held->failed;
}

static PyObject *finish(Borrowed *held) { return release(held) ? Py_NewRef(Py_None) : NULL; }
