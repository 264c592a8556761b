/* Sparse loops, modulo any prime below 2^64. sparse_twins.py documents each of them. */

#define NONE (-1)
#define CANDIDATES 4    /* lines that Markowitz's search looks at */
#define SMALLEST_TAIL 32
#define PAUSE (1 << 24) /* words of rows that are read between two looks for Ctrl-C */

static WordPrime sparse_prime(Word p) { return p == 2 ? (WordPrime){2, 0, 1} : word_prime(p); }

/* a * b, where a < p came from `prepared`, and b is any word. */
static inline Word times(Word a, Word b, WordPrime m) { return m.p == 2 ? a & b : montgomery(a, b, m); }
static inline Word prepared(Word a, WordPrime m) { return times(m.square, a, m); }

static int require_sparse_prime(Borrowed *held, Word p) { return p == 2 ? !held->failed : require_word(held, p); }

static int require_rows(Borrowed *held, const Py_buffer *starts, const Py_buffer *columns, Size width) {
    const int64_t *start = starts->buf, *column = columns->buf;
    Size rows = starts->shape[0] - 1;
    int fine = width >= 0 && rows >= 0 && start[0] == 0 && start[rows] == columns->shape[0];
    for (Size i = 0; fine && i < rows; i++) fine = start[i] <= start[i + 1];
    for (Size i = 0; fine && i < rows; i++)
        for (Size k = start[i]; fine && k < start[i + 1]; k++)
            fine = column[k] < width && column[k] > (k > start[i] ? column[k - 1] : NONE);
    return require(held, fine, "need rows of increasing columns inside the matrix");
}

/* Growing lists of words. A row is a list of pairs: column, value. */

typedef struct {
    Word *at;
    Size length, capacity;
} List;

static int reserve(List *list, Size more) {
    if (list->length + more <= list->capacity) return 1;
    Size capacity = (list->length + more) * 3 / 2 + 2;
    Word *moved = realloc(list->at, 8 * (size_t)capacity);
    if (moved) list->at = moved, list->capacity = capacity;
    return moved != NULL;
}

static int append_triple(List *list, Word a, Word b, Word c) {
    if (!reserve(list, 3)) return 0;
    list->at[list->length++] = a, list->at[list->length++] = b, list->at[list->length++] = c;
    return 1;
}

static Size find_column(const List *row, Size column) {
    for (Size k = 0; k < row->length; k += 2)
        if (row->at[k] == (Word)column) return k;
    return NONE;
}

static Word remove_entry(List *row, Size k) {
    Word value = row->at[k + 1];
    row->length -= 2;
    row->at[k] = row->at[row->length], row->at[k + 1] = row->at[row->length + 1];
    return value;
}

/* The nonempty rows, or columns, in one doubly linked list for each count of entries. */

typedef struct {
    Size *first, *next, *previous, *count, live;
} Buckets;

static int make_buckets(Buckets *b, Size lines, Size longest) {
    if (!(b->first = calloc((size_t)(longest + 1 + 3 * lines), sizeof(Size)))) return 0;
    b->next = b->first + longest + 1, b->previous = b->next + lines, b->count = b->previous + lines;
    for (Size c = 0; c <= longest; c++) b->first[c] = NONE;
    return 1;
}

static void set_count(Buckets *b, Size line, Size count) {
    if (b->count[line] == count) return;
    if (b->count[line]) {
        Size next = b->next[line], previous = b->previous[line];
        *(previous == NONE ? &b->first[b->count[line]] : &b->next[previous]) = next;
        if (next != NONE) b->previous[next] = previous;
        b->live--;
    }
    if ((b->count[line] = count)) {
        b->next[line] = b->first[count], b->previous[line] = NONE;
        if (b->first[count] != NONE) b->previous[b->first[count]] = line;
        b->first[count] = line, b->live++;
    }
}

typedef struct {
    Size height, width, active, stored, leftmost, work;
    List *rows, *holders; /* a column's holders include every row that has it, and stale ones */
    Buckets by_row, by_column;
    Size *place, *seen, *change; /* of a column: in the pivot row, last in which row, of its count */
    List pivots, lower, upper;
    WordPrime m;
} Elimination;

typedef struct {
    Size row, column;
    double cost;
} Choice;

static void try_column(Elimination *e, Size j, Choice *best) {
    List *holders = &e->holders[j];
    Size kept = 0;
    for (Size k = 0; k < holders->length; k++) {
        Size i = (Size)holders->at[k], length = e->by_row.count[i];
        double cost = (double)(length - 1) * (double)(e->by_column.count[j] - 1);
        if (!length) continue;
        if (best->row == NONE || cost < best->cost) {
            if (find_column(&e->rows[i], j) == NONE) continue;
            *best = (Choice){i, j, cost};
        }
        holders->at[kept++] = (Word)i;
    }
    holders->length = kept;
}

static void try_row(Elimination *e, Size i, Choice *best) {
    for (Size k = 0; k < e->rows[i].length; k += 2) {
        Size j = (Size)e->rows[i].at[k];
        double cost = (double)(e->by_row.count[i] - 1) * (double)(e->by_column.count[j] - 1);
        if (best->row == NONE || cost < best->cost) *best = (Choice){i, j, cost};
    }
}

/* Singletons cost nothing, so they are peeled first. Requires an active entry. */
static Choice markowitz(Elimination *e) {
    Choice best = {NONE, NONE, 0};
    for (Size c = 1, tried = 0; c <= MAX(e->height, e->width); c++) {
        Size j = e->by_column.first[c], i = e->by_row.first[c];
        while (i != NONE || j != NONE) {
            if (j != NONE) try_column(e, j, &best), j = e->by_column.next[j], tried++;
            if (i != NONE) try_row(e, i, &best), i = e->by_row.next[i], tried++;
            if (tried >= CANDIDATES || best.cost <= (double)(c - 1) * (double)(c - 1)) return best;
        }
    }
    return best;
}

static int subtract_row(Elimination *e, Size i, const List *pivot, Word factor) {
    List *row = &e->rows[i];
    Size before = row->length, shared = 0;
    e->work += before + pivot->length;
    for (Size k = 0; k < row->length;) {
        Size j = (Size)row->at[k];
        if (e->place[j]) {
            e->seen[j] = i, shared += 2;
            row->at[k + 1] = word_subtract(row->at[k + 1], times(factor, pivot->at[e->place[j]], e->m), e->m.p);
            if (!row->at[k + 1]) {
                remove_entry(row, k), e->change[j]--;
                continue;
            }
        }
        k += 2;
    }
    if (!reserve(row, pivot->length - shared)) return 0;
    for (Size k = 0; shared < pivot->length && k < pivot->length; k += 2) {
        Size j = (Size)pivot->at[k];
        Word product = e->seen[j] == i ? 0 : times(factor, pivot->at[k + 1], e->m);
        if (!product) continue;
        if (!reserve(&e->holders[j], 1)) return 0;
        e->holders[j].at[e->holders[j].length++] = (Word)i, e->change[j]++;
        row->at[row->length++] = (Word)j, row->at[row->length++] = e->m.p - product;
    }
    e->active += (row->length - before) / 2 - 1, e->stored += (row->length - before) / 2;
    set_count(&e->by_row, i, row->length / 2);
    return 1;
}

static int pivot_on(Elimination *e, Size r, Size c) {
    List *pivot = &e->rows[r], *holders = &e->holders[c];
    Word value = remove_entry(pivot, find_column(pivot, c));
    Word inverse = e->by_column.count[c] > 1 ? prepared(word_invert(value, e->m.p), e->m) : 0;
    if (!append_triple(&e->pivots, (Word)r, (Word)c, value)) return 0;
    e->active -= e->by_row.count[r];
    set_count(&e->by_row, r, 0), set_count(&e->by_column, c, 0);
    for (Size k = 0; k < pivot->length; k += 2) {
        Size j = (Size)pivot->at[k];
        e->place[j] = k + 1, e->seen[j] = NONE, e->change[j] = -1;
    }
    for (Size h = 0; h < holders->length; h++) {
        Size i = (Size)holders->at[h], k = e->by_row.count[i] ? find_column(&e->rows[i], c) : NONE;
        if (k == NONE) continue;
        Word factor = times(inverse, remove_entry(&e->rows[i], k), e->m);
        if (!append_triple(&e->lower, (Word)i, (Word)r, factor)) return 0;
        if (!subtract_row(e, i, pivot, prepared(factor, e->m))) return 0;
    }
    for (Size k = 0; k < pivot->length; k += 2) {
        Size j = (Size)pivot->at[k];
        e->place[j] = 0, set_count(&e->by_column, j, e->by_column.count[j] + e->change[j]);
    }
    free(holders->at), *holders = (List){NULL, 0, 0};
    return 1;
}

static int load_rows(Elimination *e, const int64_t *start, const int64_t *column, const Word *value) {
    Size longest = MAX(e->height, e->width);
    e->rows = calloc((size_t)(e->height + e->width + 1), sizeof(List));
    e->place = calloc((size_t)(3 * e->width + 1), sizeof(Size));
    if (!e->rows || !e->place || !make_buckets(&e->by_row, e->height, longest) ||
        !make_buckets(&e->by_column, e->width, longest))
        return 0;
    e->holders = e->rows + e->height, e->seen = e->place + e->width, e->change = e->seen + e->width;
    for (Size i = e->height; i--;) {
        List *row = &e->rows[i];
        if (!reserve(row, 2 * (start[i + 1] - start[i]))) return 0;
        for (Size k = start[i]; k < start[i + 1]; k++) {
            List *holders = &e->holders[column[k]];
            if (!value[k]) continue;
            if (!reserve(holders, 1)) return 0;
            holders->at[holders->length++] = (Word)i, e->active++;
            row->at[row->length++] = (Word)column[k], row->at[row->length++] = value[k];
        }
        set_count(&e->by_row, i, row->length / 2);
    }
    for (Size j = e->width; j--;) set_count(&e->by_column, j, e->holders[j].length);
    e->stored = e->active;
    return 1;
}

enum { NO_MEMORY, FINISHED, PAUSED };

static int eliminate_rows(Elimination *e, int in_order, Size largest_tail, Size most_stored) {
    for (e->work = 0; e->active && e->stored <= most_stored;) {
        Choice best = {NONE, NONE, 0};
        if (e->work > PAUSE) return PAUSED;
        if (in_order) {
            while (!e->by_column.count[e->leftmost]) e->leftmost++;
            try_column(e, e->leftmost, &best);
        } else best = markowitz(e);
        double area = (double)e->by_row.live * (double)e->by_column.live;
        if (MIN(e->by_row.live, e->by_column.live) >= SMALLEST_TAIL && area <= (double)largest_tail &&
            best.cost > 0 && (100 * best.cost > area || 5 * (double)e->active > area))
            break;
        if (!pivot_on(e, best.row, best.column)) return NO_MEMORY;
    }
    for (Size i = 0; i < e->height; i++)
        for (Size k = 0; k < e->rows[i].length; k += 2)
            if (!append_triple(&e->upper, (Word)i, e->rows[i].at[k], e->rows[i].at[k + 1])) return NO_MEMORY;
    return FINISHED;
}

static PyObject *sparse_eliminate(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *result = NULL;
    Size width, largest_tail, most_stored;
    unsigned long long p;
    int in_order, state;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOnKpnn", &a, &b, &c, &width, &p, &in_order, &largest_tail, &most_stored))
        return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *values = borrow(&held, c, 'u', 1, READ);
    if (held.failed) return finish(&held);
    int reduced = 1;
    for (Size k = 0; k < values->shape[0]; k++) reduced &= ((Word *)values->buf)[k] < p;
    require(&held, reduced && values->shape[0] == columns->shape[0], "need a residue for each entry");
    require(&held, width <= PY_SSIZE_T_MAX / 64, "the matrix is too wide");
    if (!require_rows(&held, starts, columns, width) || !require_sparse_prime(&held, p)) return finish(&held);
    Elimination e = {.height = starts->shape[0] - 1, .width = width, .m = sparse_prime(p)};
    WITHOUT_GIL(state = load_rows(&e, starts->buf, columns->buf, values->buf) ? PAUSED : NO_MEMORY)
    while (state == PAUSED && !PyErr_CheckSignals())
        WITHOUT_GIL(state = eliminate_rows(&e, in_order, largest_tail, most_stored))
    for (Size i = 0; e.rows && i < e.height + e.width; i++) free(e.rows[i].at);
    free(e.rows), free(e.place), free(e.by_row.first), free(e.by_column.first);
    List *lists[3] = {&e.pivots, &e.lower, &e.upper};
    if (state == FINISHED) result = PyTuple_New(3);
    if (state == NO_MEMORY) PyErr_NoMemory();
    for (int k = 0; k < 3; k++) {
        PyObject *bytes = result ? PyBytes_FromStringAndSize((char *)lists[k]->at, 8 * lists[k]->length) : NULL;
        if (bytes) PyTuple_SetItem(result, k, bytes);
        else Py_CLEAR(result);
        free(lists[k]->at);
    }
    release(&held);
    return result;
}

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

#define SPARSE_EXPORTS \
    EXPORT(sparse_eliminate), EXPORT(sparse_sweep), EXPORT(sparse_multiply), EXPORT(sparse_blocks), \
    EXPORT(sparse_spanned),
