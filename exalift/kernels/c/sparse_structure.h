/* What the places of the entries alone decide: matchings and blocks. */

/* Pothen and Fan's matching: in a phase, the searches for augmenting paths share their marks. */
static int match_columns(Size n, const int64_t *start, const int64_t *column, int64_t *owner, Size *work) {
    Size *mark = work, *ahead = work + n, *path = work + 2 * n, *tried = work + 3 * n, *own = work + 4 * n;
    for (Size i = 0; i < n; i++) owner[i] = own[i] = NONE, mark[i] = 0, ahead[i] = start[i];
    for (Size phase = 1, missing = n; missing; phase++) {
        Size before = missing;
        for (Size root = 0; root < n; root++) {
            if (own[root] != NONE) continue;
            Size depth = 0;
            path[0] = root, tried[root] = 0;
            while (depth >= 0) {
                Size i = path[depth];
                while (ahead[i] < start[i + 1] && owner[column[ahead[i]]] != NONE) ahead[i]++;
                if (ahead[i] < start[i + 1]) {
                    for (Size j = column[ahead[i]]; depth >= 0; depth--) {
                        Size row = path[depth], released = own[row];
                        own[row] = j, owner[j] = row, j = released;
                    }
                    missing--;
                } else if (tried[i] < start[i + 1] - start[i]) {
                    Size k = tried[i]++, next = owner[column[phase & 1 ? start[i] + k : start[i + 1] - 1 - k]];
                    if (next != root && mark[next] != phase) mark[next] = phase, tried[next] = 0, path[++depth] = next;
                } else depth--;
            }
            mark[root] = phase;
        }
        if (missing == before) return 0;
    }
    return 1;
}

/* Tarjan's strong components, numbered in the order of their completion. */
static void number_blocks(Size n, const int64_t *start, const int64_t *column, const int64_t *owner,
                          int64_t *block, Size *work) {
    Size *index = work, *low = work + n, *path = work + 2 * n, *at = work + 3 * n, *open = work + 4 * n;
    Size visited = 0, opened = 0, blocks = 0;
    for (Size i = 0; i < n; i++) index[i] = 0, block[i] = NONE, at[i] = start[i];
    for (Size root = 0; root < n; root++) {
        Size depth = index[root] ? NONE : 0;
        path[0] = root;
        while (depth >= 0) {
            Size i = path[depth];
            if (!index[i]) index[i] = low[i] = ++visited, open[opened++] = i;
            if (at[i] < start[i + 1]) {
                Size next = owner[column[at[i]]];
                if (!index[next]) path[++depth] = next;
                else if (at[i]++, block[next] == NONE) low[i] = MIN(low[i], low[next]);
                continue;
            }
            if (low[i] == index[i]) {
                do block[open[--opened]] = blocks;
                while (open[opened] != i);
                blocks++;
            }
            depth--;
        }
    }
}

static PyObject *sparse_blocks(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOO", &a, &b, &c, &d)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *owners = borrow(&held, c, 'i', 1, WRITE), *blocks = borrow(&held, d, 'i', 1, WRITE);
    if (held.failed) return finish(&held);
    Size n = starts->shape[0] - 1;
    require(&held, owners->shape[0] == n && blocks->shape[0] == n, "the shapes do not fit");
    void *work = NULL;
    int matched = 0;
    if (require_rows(&held, starts, columns, n) && allocate(&held, 5 * n, &work))
        WITHOUT_GIL(if ((matched = match_columns(n, starts->buf, columns->buf, owners->buf, work)))
            number_blocks(n, starts->buf, columns->buf, owners->buf, blocks->buf, work))
    free(work);
    return release(&held) ? PyBool_FromLong(matched) : NULL;
}

/* Search breadth first from each row for a free column. What a failed search saw leads to none, ever. */
static void find_spanned(Size rows, Size width, const int64_t *start, const int64_t *column, const char *joins,
                         char *spanned, Size *work) {
    Size *owner = work, *mark = work + width, *from = work + 2 * width, *own = work + 3 * width, *queue = own + rows;
    for (Size j = 0; j < width; j++) owner[j] = mark[j] = NONE;
    for (Size root = 0; root < rows; root++) {
        Size length = 1, found = NONE;
        queue[0] = root, own[root] = NONE;
        for (Size head = 0; head < length && found == NONE; head++)
            for (Size i = queue[head], k = start[i]; k < start[i + 1] && found == NONE; k++) {
                Size j = column[k];
                if (mark[j] >= root) continue;
                mark[j] = root, from[j] = i;
                if (owner[j] == NONE) found = j;
                else queue[length++] = owner[j];
            }
        spanned[root] = found == NONE;
        for (Size k = 1; spanned[root] && k < length; k++) mark[own[queue[k]]] = rows;
        while (joins[root] && found != NONE) {
            Size i = from[found], released = own[i];
            own[i] = found, owner[found] = i, found = released;
        }
    }
}

static PyObject *sparse_spanned(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d;
    Size width;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOnOO", &a, &b, &width, &c, &d)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *joins = borrow(&held, c, '?', 1, READ), *spanned = borrow(&held, d, '?', 1, WRITE);
    if (held.failed) return finish(&held);
    Size rows = starts->shape[0] - 1;
    require(&held, joins->shape[0] == rows && spanned->shape[0] == rows, "the shapes do not fit");
    require(&held, width <= PY_SSIZE_T_MAX / 64, "the matrix is too wide");
    void *work = NULL;
    if (require_rows(&held, starts, columns, width) && allocate(&held, 3 * width + 2 * rows, &work))
        WITHOUT_GIL(find_spanned(rows, width, starts->buf, columns->buf, joins->buf, spanned->buf, work))
    free(work);
    return finish(&held);
}
