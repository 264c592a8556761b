/* Exact elimination on a sparse matrix of words. core/pivots.py specifies it, and is its twin. */

#define SHORT_COLUMN 8 /* a longer one is not searched, since its values lie in as many rows */
#define GROWTH 2       /* DIVIDES_EITHER stops once it holds so many times the entries that it was given */

enum { DIVIDES_BOTH, DIVIDES_EITHER, LEADING_UNIT };

typedef struct {
    Size height, width, given, stored, work, turn;
    int rule, overflowed;
    List *rows, *holders;      /* as in Elimination; values are signed, and above -2^63 */
    Buckets by_row, by_column; /* a line that offered no pivot stays out until it changes */
    Size *place, *seen, *count; /* of a column: in the pivot row, last in which row, its entries */
    Size *largest, *visit;      /* of a row: its largest magnitude, the last turn that listed it */
    List pivots, upper, rest, targets;
} Pivoting;

static inline int64_t magnitude(Word a) { return (int64_t)a < 0 ? -(int64_t)a : (int64_t)a; }

static int divides_row(const List *row, int64_t p) {
    for (Size k = 0; k < row->length; k += 2)
        if ((int64_t)row->at[k + 1] % p) return 0;
    return 1;
}

static Size leading_place(const List *row) {
    Size best = 0;
    for (Size k = 2; k < row->length; k += 2)
        if (row->at[k] < row->at[best]) best = k;
    return best;
}

/* A row offers its least entry, in the shortest column; or else its leading one. */
static Choice offer_of_row(Pivoting *e, Size i) {
    const List *row = &e->rows[i];
    Size best = e->rule == LEADING_UNIT ? leading_place(row) : 0;
    int64_t least = magnitude(row->at[best + 1]);
    for (Size k = 2; e->rule != LEADING_UNIT && k < row->length; k += 2) {
        int64_t size = magnitude(row->at[k + 1]);
        if (size < least || (size == least && e->count[row->at[k]] < e->count[row->at[best]])) best = k, least = size;
    }
    Size j = (Size)row->at[best];
    e->work += row->length;
    if (least > 1 && (e->rule == LEADING_UNIT || !divides_row(row, least))) return (Choice){NONE, NONE, 0};
    return (Choice){i, j, (double)(row->length / 2 - 1) * (double)(e->count[j] - 1)};
}

/* A column offers its least entry, in the shortest row. */
static Choice offer_of_column(Pivoting *e, Size j) {
    List *holders = &e->holders[j];
    Choice best = {NONE, j, 0};
    Size kept = 0;
    int64_t least = 0;
    for (Size h = 0; h < holders->length; h++) {
        Size i = (Size)holders->at[h], k = find_column(&e->rows[i], j);
        e->work += e->rows[i].length;
        if (k == NONE) continue;
        int64_t size = magnitude(e->rows[i].at[k + 1]);
        double cost = (double)(e->rows[i].length / 2 - 1) * (double)(e->count[j] - 1);
        if (best.row == NONE || size < least || (size == least && cost < best.cost)) best = (Choice){i, j, cost}, least = size;
        holders->at[kept++] = (Word)i;
    }
    holders->length = kept;
    return best;
}

/* Markowitz's search among the offers of the shortest lines. `source` is where the best came from. */
static Choice best_offer(Pivoting *e, Buckets **source) {
    Choice best = {NONE, NONE, 0};
    Size tried = 0, rows_left = e->by_row.live, longest = e->rule == LEADING_UNIT ? 0 : SHORT_COLUMN;
    for (Size c = 1; c <= MAX(e->height, e->width) && (rows_left || c <= longest); c++) {
        Size lines[2] = {c <= longest ? e->by_column.first[c] : NONE, e->by_row.first[c]};
        for (int side = 0; lines[0] != NONE || lines[1] != NONE; side = !side) {
            Buckets *buckets = side ? &e->by_row : &e->by_column;
            Size line = lines[side];
            if (line == NONE) continue;
            Choice offer = side ? offer_of_row(e, line) : offer_of_column(e, line);
            lines[side] = buckets->next[line], rows_left -= side;
            if (offer.row == NONE) {
                set_count(buckets, line, 0);
                continue;
            }
            if (best.row == NONE || offer.cost < best.cost) best = offer, *source = buckets;
            if (++tried >= CANDIDATES || best.cost <= (double)(c - 1) * (double)(c - 1)) return best;
        }
    }
    return best;
}

enum { REFUSED = PAUSED + 1, ACCEPTED };

/* List the other rows of column c as pairs (row, place), if the pivot p obeys the rule.
 * Row i loses a / p times the pivot row. Its entries then stay within largest[i] + |a| largest[r] / |p|,
 * and so does each product, if p divides a or the pivot row first. That must be below 2^63. */
static int list_targets(Pivoting *e, Size r, Size c, int64_t p, int is_row_divisible) {
    const List *holders = &e->holders[c];
    int must_divide = e->rule == DIVIDES_BOTH || !is_row_divisible;
    e->targets.length = 0, e->visit[r] = ++e->turn;
    for (Size h = 0; h < holders->length; h++) {
        Size i = (Size)holders->at[h], k = e->visit[i] == e->turn ? NONE : find_column(&e->rows[i], c);
        e->visit[i] = e->turn, e->work += e->rows[i].length;
        if (k == NONE) continue;
        int64_t a = magnitude(e->rows[i].at[k + 1]), top = e->largest[r], size = magnitude((Word)p);
        if (size > 1 && must_divide && a % size) return REFUSED;
        if (size > 1) *(is_row_divisible ? &top : &a) /= size;
        if ((DoubleWord)a * (Word)top + (Word)e->largest[i] > INT64_MAX) return e->overflowed = 1, REFUSED;
        if (!reserve(&e->targets, 2)) return NO_MEMORY;
        e->targets.at[e->targets.length++] = (Word)i, e->targets.at[e->targets.length++] = (Word)k;
    }
    return ACCEPTED;
}

/* The arithmetic is unsigned, and exact by the bound of `list_targets`. */
static int subtract_exactly(Pivoting *e, Size i, const List *pivot, Word factor) {
    List *row = &e->rows[i];
    Size before = row->length, shared = 0;
    int64_t largest = 0;
    for (Size k = 0; k < row->length;) {
        Size j = (Size)row->at[k];
        if (e->place[j]) {
            e->seen[j] = i, shared += 2;
            if (!(row->at[k + 1] -= factor * pivot->at[e->place[j]])) {
                remove_entry(row, k), e->count[j]--;
                continue;
            }
        }
        largest = MAX(largest, magnitude(row->at[k + 1])), k += 2;
    }
    if (!reserve(row, pivot->length - shared)) return 0;
    for (Size k = 0; shared < pivot->length; k += 2) {
        Size j = (Size)pivot->at[k];
        if (e->seen[j] == i) continue;
        Word value = -(factor * pivot->at[k + 1]);
        if (!reserve(&e->holders[j], 1)) return 0;
        e->holders[j].at[e->holders[j].length++] = (Word)i, e->count[j]++, shared += 2;
        row->at[row->length++] = (Word)j, row->at[row->length++] = value;
        largest = MAX(largest, magnitude(value));
    }
    e->largest[i] = largest, e->work += pivot->length, e->stored += (row->length - before) / 2 - 1;
    set_count(&e->by_row, i, row->length / 2);
    if (!row->length) free(row->at), *row = (List){NULL, 0, 0};
    return 1;
}

static int move_row(List *triples, Size i, List *row) {
    for (Size k = 0; k < row->length; k += 2)
        if (!append_triple(triples, (Word)i, row->at[k], row->at[k + 1])) return 0;
    free(row->at), *row = (List){NULL, 0, 0};
    return 1;
}

static int pivot_exactly(Pivoting *e, Size r, Size c) {
    List *pivot = &e->rows[r];
    Size at = find_column(pivot, c);
    int64_t p = (int64_t)pivot->at[at + 1];
    int is_row_divisible = magnitude((Word)p) == 1 || divides_row(pivot, p);
    if (e->rule == DIVIDES_BOTH && !is_row_divisible) return REFUSED;
    int verdict = list_targets(e, r, c, p, is_row_divisible);
    if (verdict != ACCEPTED) return verdict;
    if (!append_triple(&e->pivots, (Word)r, (Word)c, remove_entry(pivot, at))) return NO_MEMORY;
    for (Size k = 0; k < pivot->length; k += 2) {
        Size j = (Size)pivot->at[k];
        e->place[j] = k + 1, e->seen[j] = NONE, e->count[j]--;
        if (is_row_divisible && p != 1) pivot->at[k + 1] = (Word)((int64_t)pivot->at[k + 1] / p);
    }
    for (Word *target = e->targets.at, t = 0; t < (Word)e->targets.length; t += 2) {
        Size i = (Size)target[t];
        int64_t a = (int64_t)remove_entry(&e->rows[i], (Size)target[t + 1]);
        if (!subtract_exactly(e, i, pivot, (Word)(is_row_divisible ? a : a / p))) return NO_MEMORY;
    }
    for (Size k = 0; k < pivot->length; k += 2) {
        Size j = (Size)pivot->at[k];
        e->place[j] = 0, set_count(&e->by_column, j, e->count[j]);
    }
    set_count(&e->by_row, r, 0), set_count(&e->by_column, c, 0);
    free(e->holders[c].at), e->holders[c] = (List){NULL, 0, 0};
    if (e->rule != LEADING_UNIT) e->stored -= pivot->length / 2 + 1, pivot->length = 0;
    else if (!append_triple(&e->upper, (Word)r, (Word)c, 1)) return NO_MEMORY;
    return move_row(&e->upper, r, pivot) ? ACCEPTED : NO_MEMORY;
}

static int load_words(Pivoting *e, const int64_t *start, const int64_t *column, const Word *value) {
    Elimination loaded = {.height = e->height, .width = e->width};
    int fine = load_rows(&loaded, start, column, value);
    e->rows = loaded.rows, e->holders = loaded.holders, e->given = e->stored = loaded.stored;
    e->by_row = loaded.by_row, e->by_column = loaded.by_column;
    e->place = loaded.place, e->seen = loaded.seen, e->count = loaded.change;
    if (!fine || !(e->largest = calloc((size_t)(2 * e->height + 1), sizeof(Size)))) return 0;
    e->visit = e->largest + e->height;
    for (Size j = 0; j < e->width; j++) e->count[j] = e->holders[j].length;
    for (Size i = 0; i < e->height; i++)
        for (Size k = start[i]; k < start[i + 1]; k++) e->largest[i] = MAX(e->largest[i], magnitude(value[k]));
    return 1;
}

static int take_pivots(Pivoting *e, const int64_t *order, Size ordered, Size most_stored) {
    for (e->work = 0; e->stored <= most_stored;) {
        Size done = e->pivots.length / 3;
        Buckets *source = NULL;
        Choice best = {NONE, NONE, 0};
        if (e->work > PAUSE) return PAUSED;
        if (!ordered) best = best_offer(e, &source);
        else if (done < ordered && e->rows[order[done]].length) best = offer_of_row(e, order[done]);
        if (best.row == NONE || (e->rule == DIVIDES_EITHER && e->stored > GROWTH * e->given)) break;
        int verdict = pivot_exactly(e, best.row, best.column);
        if (verdict == NO_MEMORY) return NO_MEMORY;
        if (verdict == REFUSED && ordered) break;
        if (verdict == REFUSED) set_count(source, source == &e->by_row ? best.row : best.column, 0);
    }
    for (Size i = 0; e->stored <= most_stored && i < e->height; i++)
        if (!move_row(&e->rest, i, &e->rows[i])) return NO_MEMORY;
    return FINISHED;
}

static PyObject *as_bytes(const List *list) { return PyBytes_FromStringAndSize((char *)list->at, 8 * list->length); }

/* Returns flat triples (row, column, value) of the pivots, of their rows and of the rest; whether
 * a pivot was passed over for fear of overflow; and the entries held. If those are more than
 * `most_stored`, it has given up. `report(pivots)` is called at each pause. */
static PyObject *sparse_pivots(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *report, *result = NULL;
    Size width, most_stored;
    int rule, state;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOniOnO", &a, &b, &c, &width, &rule, &d, &most_stored, &report)) return NULL;
    Py_buffer *starts = borrow(&held, a, 'i', 1, READ), *columns = borrow(&held, b, 'i', 1, READ);
    Py_buffer *values = borrow(&held, c, 'i', 1, READ), *order = borrow(&held, d, 'i', 1, READ);
    if (held.failed) return finish(&held);
    const int64_t *value = values->buf, *turn = order->buf;
    int are_words = values->shape[0] == columns->shape[0], are_rows = 1;
    for (Size k = 0; k < values->shape[0]; k++) are_words &= value[k] != INT64_MIN;
    for (Size k = 0; k < order->shape[0]; k++) are_rows &= 0 <= turn[k] && turn[k] < starts->shape[0] - 1;
    require(&held, are_words, "need a value above -2^63 for each entry");
    require(&held, are_rows && DIVIDES_BOTH <= rule && rule <= LEADING_UNIT, "there is no such row or rule");
    require(&held, width <= PY_SSIZE_T_MAX / 64, "the matrix is too wide");
    if (!require_rows(&held, starts, columns, width)) return finish(&held);
    Pivoting e = {.height = starts->shape[0] - 1, .width = width, .rule = rule};
    WITHOUT_GIL(state = load_words(&e, starts->buf, columns->buf, values->buf) ? PAUSED : NO_MEMORY)
    while (state == PAUSED && !PyErr_CheckSignals()) {
        PyObject *ignored = PyObject_CallFunction(report, "n", e.pivots.length / 3);
        if (!ignored) break;
        Py_DECREF(ignored);
        WITHOUT_GIL(state = take_pivots(&e, turn, order->shape[0], most_stored))
    }
    for (Size i = 0; e.rows && i < e.height + e.width; i++) free(e.rows[i].at);
    free(e.rows), free(e.place), free(e.largest), free(e.by_row.first), free(e.by_column.first), free(e.targets.at);
    if (state == NO_MEMORY) PyErr_NoMemory();
    if (state == FINISHED)
        result = Py_BuildValue("NNNin", as_bytes(&e.pivots), as_bytes(&e.upper), as_bytes(&e.rest), e.overflowed, e.stored);
    free(e.pivots.at), free(e.upper.at), free(e.rest.at);
    release(&held);
    return result;
}
