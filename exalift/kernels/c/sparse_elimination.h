/* Markowitz's elimination on rows that grow and shrink. */

#define CANDIDATES 4    /* lines that Markowitz's search looks at */
#define SMALLEST_TAIL 32
#define PAUSE (1 << 24) /* words of rows that are read between two looks for Ctrl-C */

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

/* A tie goes to the diagonal, which keeps a symmetric pattern so: the order is then by least degree. */
static inline int is_better(const Choice *best, Size i, Size j, double cost) {
    return best->row == NONE || cost < best->cost || (cost == best->cost && i == j && best->row != best->column);
}

static void try_column(Elimination *e, Size j, Choice *best) {
    List *holders = &e->holders[j];
    Size kept = 0;
    for (Size k = 0; k < holders->length; k++) {
        Size i = (Size)holders->at[k], length = e->by_row.count[i];
        double cost = (double)(length - 1) * (double)(e->by_column.count[j] - 1);
        if (!length) continue;
        if (is_better(best, i, j, cost)) {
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
        if (is_better(best, i, j, cost)) *best = (Choice){i, j, cost};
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
        double work = e->m.p == 2 ? area / 64 : area; /* modulo 2 the tail is packed */
        if (MIN(e->by_row.live, e->by_column.live) >= SMALLEST_TAIL && area <= (double)largest_tail &&
            best.cost > 0 && (100 * best.cost > work || 5 * (double)e->active > area))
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
