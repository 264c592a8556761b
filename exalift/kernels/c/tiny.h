/* Tiny systems, from Python's numbers to the checked answer in one call. tiny.py documents it. */

#include <math.h>

#define TINY_ORDER 64   /* rows, columns and right-hand sides */
#define TINY_PRIMES 128 /* 128 products of residues stay below 2^51 */
#define TINY_LEAST_PRIME 8355840 /* above 2^22.99 */
#define TINY_LIMBS (TINY_PRIMES * 23 / 64 + 3)
#define TINY_RANK_PRIMES 16 /* with more, lifting proves a low rank sooner */
#define TINY_RECOMBINING 400000 /* terms from which BLAS recombines sooner, */
#define TINY_SOLVING 40000      /* and solves sooner for many right-hand sides */
#define TINY_BRIEF 20000    /* terms that are done sooner than the GIL could change hands */

/* [A | B], whose rows are cleared of denominators, or else reduced modulo p if that is not 0. */
typedef struct {
    Size rows, columns, width;
    Word p;
    int has_fractions;
    int64_t *entries, multipliers[TINY_ORDER];
    PyObject *integer_type, *fraction_types;
} Tiny;

/* ---- Reading. These return 0 for anything unusual, perhaps with an exception set. */

static Size tiny_length(PyObject *row) {
    return PyList_CheckExact(row) ? PyList_Size(row) : PyTuple_CheckExact(row) ? PyTuple_Size(row) : -1;
}

static int64_t tiny_residue(int64_t value, Word p) {
    Word size = value < 0 ? 0 - (Word)value : (Word)value, rest = size < p ? size : size % p;
    return (int64_t)(value < 0 && rest ? p - rest : rest);
}

static int tiny_word(PyObject *integer, Word p, int64_t *word) {
    int overflow;
    long long value = PyLong_AsLongLongAndOverflow(integer, &overflow);
    if (value == -1 && PyErr_Occurred()) return 0;
    if (!p) return *word = value, !overflow;
    if (!overflow) return *word = tiny_residue(value, p), 1;
    PyObject *modulus = PyLong_FromUnsignedLongLong(p), *rest = modulus ? PyNumber_Remainder(integer, modulus) : NULL;
    if (rest) *word = (int64_t)PyLong_AsUnsignedLongLongMask(rest);
    Py_XDECREF(modulus), Py_XDECREF(rest);
    return rest != NULL;
}

static int tiny_part(PyObject *fraction, const char *name, int64_t *word) {
    PyObject *part = PyObject_GetAttrString(fraction, name);
    int fine = part && tiny_word(part, 0, word);
    Py_XDECREF(part);
    return fine;
}

static int tiny_number(Tiny *T, PyObject *number, int64_t *top, int64_t *bottom) {
    PyObject *type = (PyObject *)Py_TYPE(number);
    *bottom = 1;
    if (PyLong_CheckExact(number) || type == T->integer_type) return tiny_word(number, T->p, top);
    if (T->p || PySequence_Contains(T->fraction_types, type) != 1) return 0;
    T->has_fractions = 1;
    return tiny_part(number, "numerator", top) && tiny_part(number, "denominator", bottom) && *bottom > 0;
}

/* An operand: a list of rows or of lone numbers, or an array alone in a tuple. Floats are residues. */
typedef struct {
    PyObject *list;
    Py_buffer *array;
    Size rows, columns;
    int is_flat;
} TinyOperand;

static int tiny_open(Borrowed *held, PyObject *source, TinyOperand *M) {
    if (PyList_CheckExact(source)) {
        if (!(M->rows = PyList_Size(M->list = source))) return 0;
        PyObject *row = PySequence_GetItem(source, 0);
        M->columns = row ? tiny_length(row) : 0, M->is_flat = M->columns < 0;
        Py_XDECREF(row);
    } else {
        if (!PyTuple_CheckExact(source) || PyTuple_Size(source) != 1) return 0;
        Py_buffer *view = M->array = &held->views[held->count];
        if (PyObject_GetBuffer(PyTuple_GetItem(source, 0), view, PyBUF_RECORDS_RO)) return 0;
        held->count++;
        if (view->ndim != 2 || !(has_kind(view, 'i') || has_kind(view, 'r'))) return 0;
        M->rows = view->shape[0], M->columns = view->shape[1];
    }
    if (M->is_flat) M->columns = 1;
    return M->rows >= 1 && M->rows <= TINY_ORDER && M->columns >= 1 && M->columns <= TINY_ORDER;
}

static int tiny_array_row(const Tiny *T, const Py_buffer *view, Size i, int64_t *top, int64_t *bottom) {
    int is_float = has_kind(view, 'f'), is_signed = has_kind(view, 'i');
    for (Size j = 0; j < view->shape[1]; j++) {
        union { int64_t word; double number; } entry;
        memcpy(&entry, (char *)view->buf + i * view->strides[0] + j * view->strides[1], 8);
        if (is_float && !(fabs(entry.number) < NARROW_LIMIT)) return 0;
        int64_t a = is_float ? (int64_t)entry.number : entry.word;
        if (!is_float && !is_signed && (Word)a >= T->p) return 0;
        top[j] = T->p && (is_float || is_signed) ? tiny_residue(a, T->p) : a, bottom[j] = 1;
    }
    return 1;
}

static int tiny_row(Tiny *T, const TinyOperand *M, Size i, int64_t *top, int64_t *bottom) {
    if (M->array) return tiny_array_row(T, M->array, i, top, bottom);
    PyObject *row = PySequence_GetItem(M->list, i);
    if (!row) return 0;
    int fine = M->is_flat ? tiny_number(T, row, top, bottom) : tiny_length(row) == M->columns;
    for (Size j = 0; fine && !M->is_flat && j < M->columns; j++) {
        PyObject *number = PySequence_GetItem(row, j);
        fine = number && tiny_number(T, number, top + j, bottom + j);
        Py_XDECREF(number);
    }
    Py_DECREF(row);
    return fine;
}

static int tiny_clear(int64_t *top, const int64_t *bottom, Size count, int64_t *multiplier) {
    for (Size j = 0; j < count; j++) {
        int64_t a = *multiplier, b = bottom[j];
        while (b) {
            int64_t rest = a % b;
            a = b, b = rest;
        }
        if (__builtin_mul_overflow(*multiplier, bottom[j] / a, multiplier)) return 0;
    }
    for (Size j = 0; j < count; j++)
        if (__builtin_mul_overflow(top[j], *multiplier / bottom[j], top + j)) return 0;
    return 1;
}

/* B is an operand, or None for no columns, or True for the identity. */
static int tiny_read(Tiny *T, Borrowed *held, PyObject *A, PyObject *B) {
    TinyOperand left = {0}, right = {0};
    int is_listed = B != Py_None && B != Py_True;
    if (!tiny_open(held, A, &left) || left.is_flat) return 0;
    if (is_listed && (!tiny_open(held, B, &right) || right.rows != left.rows)) return 0;
    Size n = T->columns = left.columns, extra = B == Py_True ? left.rows : right.columns;
    T->rows = left.rows;
    T->width = n + extra;
    if (!(T->entries = malloc(8 * T->rows * T->width))) return PyErr_NoMemory(), 0;
    for (Size i = 0; i < T->rows; i++) {
        int64_t *top = T->entries + i * T->width, bottom[2 * TINY_ORDER];
        if (!tiny_row(T, &left, i, top, bottom)) return 0;
        if (is_listed && !tiny_row(T, &right, i, top + n, bottom + n)) return 0;
        for (Size j = 0; B == Py_True && j < extra; j++) top[n + j] = i == j, bottom[n + j] = 1;
        T->multipliers[i] = 1;
        if (T->has_fractions && !tiny_clear(top, bottom, T->width, T->multipliers + i)) return 0;
    }
    return 1;
}

/* ---- Over the integers. A number is `length` words in two's complement. */

/* x += a y. With the carry, a sum lies in [-2^127, 2^127). */
static inline void tiny_add_multiple(Word *restrict x, int64_t a, const Word *restrict y, Size length) {
    int64_t carry = 0;
    for (Size i = 0; i < length; i++) {
        __int128 sum = (__int128)a * (__int128)y[i] + (__int128)x[i] + carry;
        x[i] = (Word)sum, carry = (int64_t)(sum >> 64);
    }
}

/* So many primes have a product above twice any minor with at most one column of B, by Hadamard's
 * bound on the rows. Rounding changes `square` by less than 2^-40 of it, and a bit is spared. */
static Size tiny_prime_count(const Tiny *T) {
    double square = 1;
    Size bits = 0;
    for (Size i = 0; i < T->rows; i++) {
        const int64_t *row = T->entries + i * T->width;
        double sum = 0, largest = 0;
        for (Size j = 0; j < T->columns; j++) sum += (double)row[j] * (double)row[j];
        for (Size j = T->columns; j < T->width; j++) largest = MAX(largest, (double)row[j] * (double)row[j]);
        int exponent;
        square = frexp(square * MAX(1, sum + largest), &exponent), bits += exponent;
    }
    return ((bits + 1) / 2 + 2) * 100 / 2299 + 1;
}

/* Store det A and then adj(A) B modulo each prime, as rows of `images`. Fails if B has columns and
 * A is singular modulo some prime. */
static int tiny_images(const Tiny *T, const double *primes, Size count, double *images, double *scratch) {
    Size n = T->rows, extra = T->width - n, each = n * extra;
    double *S = scratch, *A = S + MAX_LANES * n * T->width, *B = A + MAX_LANES * n * n;
    double *X = B + MAX_LANES * each, dets[MAX_LANES];
    int is_long = 0; /* the lanes take integers below 2^52 as they are */
    for (Size i = 0; i < n * T->width; i++) is_long |= ((Word)T->entries[i] + (1ULL << 51)) >> 52 != 0;
    for (Size first = 0; first < count; first += MAX_LANES) {
        Size batch = MIN(MAX_LANES, count - first);
        for (Size s = 0; s < batch && (is_long || !first); s++) {
            if (s && !is_long) {
                memcpy(A + s * n * n, A, 8 * n * n), memcpy(B + s * each, B, 8 * each);
                continue;
            }
            for (Size i = 0; i < n; i++)
                for (Size j = 0; j < T->width; j++) {
                    int64_t a = T->entries[i * T->width + j];
                    double *place = j < n ? A + (s * n + i) * n + j : B + (s * n + i) * extra + j - n;
                    *place = (double)(is_long ? a % (int64_t)primes[first + s] : a);
                }
        }
        loops->solve_stack(A, B, batch, n, T->width, primes + first, dets, X, S);
        for (Size s = 0; s < batch; s++) {
            double *row = images + (first + s) * (1 + each);
            if (extra && dets[s] == 0) return 0;
            row[0] = dets[s];
            for (Size i = 0; i < each; i++) row[1 + i] = X[s * each + i] * dets[s];
            loops->reduce(row, 1 + each, primes[first + s]);
        }
    }
    return 1;
}

/* Garner's algorithm with symmetric digits, which overwrite the images. The row after the last is
 * scratch. `numbers` start at zero. */
static void tiny_recombine(double *images, const double *primes, Size count, Size size, Word *numbers, Size length) {
    Word radix[TINY_LIMBS] = {1}, next[TINY_LIMBS];
    for (Size k = 0; k < count; k++) {
        double p = primes[k], reciprocal = 1 / p, weights[TINY_PRIMES], weight = 1;
        double *digits = images + k * size, *sum = images + count * size;
        for (Size j = 0; j < k; j++) weights[j] = weight, weight = symmetric_baseline(weight * primes[j], p, reciprocal);
        double inverse = invert_narrow(weight, p);
        for (Size j = 0; j < k; j++) weights[j] = symmetric_baseline(-weights[j] * inverse, p, reciprocal);
        weights[k] = inverse;
        loops->combine(sum, weights, images, k + 1, size, p);
        memcpy(digits, sum, 8 * size);
        for (Size i = 0; i < size; i++) tiny_add_multiple(numbers + i * length, (int64_t)digits[i], radix, length);
        memset(next, 0, 8 * length), tiny_add_multiple(next, (int64_t)p, radix, length), memcpy(radix, next, 8 * length);
    }
}

/* Tell whether A N = d B. The numbers have 70 bits to spare, so no sum wraps around. */
static int tiny_is_solution(const Tiny *T, const Word *numbers, Size length) {
    Size n = T->rows, extra = T->width - n;
    for (Size i = 0; i < n; i++)
        for (Size j = 0; j < extra; j++) {
            const int64_t *row = T->entries + i * T->width;
            Word left[TINY_LIMBS], right[TINY_LIMBS];
            memset(left, 0, 8 * length), memset(right, 0, 8 * length);
            for (Size k = 0; k < n; k++) tiny_add_multiple(left, row[k], numbers + (1 + k * extra + j) * length, length);
            tiny_add_multiple(right, row[n + j], numbers, length);
            if (memcmp(left, right, 8 * length)) return 0;
        }
    return 1;
}

/* The stable ABI makes long integers only from text; in base 16 that takes linear time. */
static PyObject *tiny_integer(const Word *x, Size length) {
    Word sign = 0 - (x[length - 1] >> 63), size[TINY_LIMBS], carry = sign & 1;
    for (Size i = 0; i < length; i++) size[i] = (x[i] ^ sign) + carry, carry &= !size[i];
    while (length > 1 && !size[length - 1]) length--;
    if (length == 1 && !(size[0] >> 63)) return PyLong_FromLongLong((int64_t)x[0]);
    char text[16 * TINY_LIMBS + 2], *end = text;
    if (sign) *end++ = '-';
    while (length--)
        for (int shift = 60; shift >= 0; shift -= 4) *end++ = "0123456789abcdef"[size[length] >> shift & 15];
    *end = 0;
    return PyLong_FromString(text, NULL, 16);
}

static PyThreadState *tiny_leave(Size terms) { return terms > TINY_BRIEF ? PyEval_SaveThread() : NULL; }
static void tiny_return(PyThreadState *state) { if (state) PyEval_RestoreThread(state); }

/* `length` is 0 for residues, which are unsigned words. */
static PyObject *tiny_list(const Word *numbers, Size count, Size length) {
    PyObject *list = PyList_New(count);
    for (Size i = 0; list && i < count; i++) {
        PyObject *item = length ? tiny_integer(numbers + i * length, length) : PyLong_FromUnsignedLongLong(numbers[i]);
        if (!item || PyList_SetItem(list, i, item)) Py_CLEAR(list);
    }
    return list;
}

static PyObject *tiny_cramer(const Tiny *T, const double *primes, Size count) {
    Size n = T->rows, size = 1 + n * (T->width - n), length = (23 * count + 70) / 64 + 1;
    Size lanes = MAX_LANES * (2 * n * T->width + size);
    Borrowed held = {.count = 0};
    void *block;
    double *scratch = allocate(&held, lanes + (count + 1 + length) * size, &block);
    if (!scratch) return NULL;
    double *images = scratch + lanes;
    Word *numbers = memset(images + (count + 1) * size, 0, 8 * length * size);
    PyThreadState *state = tiny_leave(count * n * n * T->width / 8);
    int fine = tiny_images(T, primes, count, images, scratch);
    if (fine) tiny_recombine(images, primes, count, size, numbers, length);
    fine = fine && tiny_is_solution(T, numbers, length);
    tiny_return(state);
    PyObject *list = fine ? tiny_list(numbers, size, length) : NULL;
    free(block);
    return list;
}

/* ---- Modulo a word prime. */

static PyObject *tiny_modular(const Tiny *T) {
    Size n = T->rows, width = T->width, extra = width - n;
    Word *S = malloc(8 * (2 * n * width + 1 + n * extra + n));
    if (!S) return PyErr_NoMemory();
    Word *numbers = S + 2 * n * width, *X = numbers + 1, *column = X + n * extra;
    WordPrime m = word_prime(T->p);
    PyThreadState *state = tiny_leave(n * n * width);
    numbers[0] = word_solve(memcpy(S, T->entries, 8 * n * width), S + n * width, n, width, m);
    int fine = numbers[0] || !extra;
    for (Size j = 0; fine && j < extra; j++) {
        for (Size i = 0; i < n; i++) column[i] = X[i * extra + j] = S[i * width + n + j];
        for (Size i = 0; i < n; i++) {
            Word *row = (Word *)T->entries + i * width, product;
            word_matmul(row, column, &product, 1, n, 1, m);
            fine &= product == row[n + j];
        }
    }
    tiny_return(state);
    PyObject *list = fine ? tiny_list(numbers, 1 + n * extra, 0) : NULL;
    free(S);
    return list;
}

static Size tiny_rank_modulo(const Tiny *T, Word p) {
    Word S[TINY_ORDER * TINY_ORDER];
    Size rank = 0, n = T->columns;
    WordPrime m = word_prime(p);
    for (Size i = 0; i < T->rows * n; i++) {
        int64_t a = T->p ? T->entries[i] : T->entries[i] % (int64_t)p;
        S[i] = (Word)a + (!T->p && a < 0 ? p : 0);
    }
    for (Size c = 0; c < n && rank < T->rows; c++) {
        Word *row = S + rank * n;
        Size found = rank;
        while (found < T->rows && !S[found * n + c]) found++;
        if (found == T->rows) continue;
        if (found != rank) swap_words(row, S + found * n, n);
        word_scale(row + c, n - c, word_invert(row[c], p), m);
        for (Size i = ++rank; i < T->rows; i++)
            word_subtract_multiple(S + i * n + c + 1, row + c + 1, n - c - 1, S[i * n + c], m);
    }
    return rank;
}

/* No nonzero minor is a multiple of all the primes, so one of them shows the rank. */
static PyObject *tiny_rank_of(const Tiny *T, const double *primes, Size count) {
    if (T->p) return PyLong_FromSsize_t(tiny_rank_modulo(T, T->p));
    Size rank = 0, full = MIN(T->rows, T->columns);
    PyThreadState *state = tiny_leave(full * T->rows * T->columns);
    for (Size k = 0; k < (count > TINY_RANK_PRIMES ? 1 : count) && rank < full; k++) {
        Size seen = tiny_rank_modulo(T, (Word)primes[k]);
        rank = MAX(rank, seen);
    }
    tiny_return(state);
    return rank == full || count <= TINY_RANK_PRIMES ? PyLong_FromSsize_t(rank) : NULL;
}

/* ---- The calls. */

static int tiny_pays(const Tiny *T, Size primes) {
    Size numbers = T->rows * (T->width - T->columns);
    return primes <= TINY_PRIMES && primes * primes * numbers <= TINY_RECOMBINING && T->rows * numbers <= TINY_SOLVING;
}

static PyObject *tiny_call(PyObject *args, int wants_rank) {
    PyObject *A, *B, *table, *result = NULL;
    unsigned long long p;
    Tiny T = {.entries = NULL};
    if (!PyArg_ParseTuple(args, "SOO!OOK", &table, &T.integer_type, &PyTuple_Type, &T.fraction_types, &A, &B, &p))
        return NULL;
    if (PyBytes_Size(table) != 8 * TINY_PRIMES || (p && (p < 3 || !(p & 1))) || (wants_rank && B != Py_None))
        return PyErr_SetString(PyExc_ValueError, "need 128 primes, a modulus that is 0 or odd, and no B for a rank"), NULL;
    T.p = p;
    Borrowed held = {.count = 0};
    int is_read = tiny_read(&T, &held, A, B);
    release(&held);
    Size count = is_read && !p ? tiny_prime_count(&T) : 0;
    if (is_read && (wants_rank || T.rows == T.columns) && tiny_pays(&T, count)) {
        double primes[TINY_PRIMES];
        int fine = 1;
        memcpy(primes, PyBytes_AsString(table), 8 * count);
        for (Size k = 0; fine && k < count; k++)
            fine = primes[k] > TINY_LEAST_PRIME && primes[k] <= NARROW_LIMIT && (!k || primes[k] < primes[k - 1]);
        if (!fine) PyErr_SetString(PyExc_ValueError, "need decreasing primes just below 2^23");
        else if (wants_rank) result = tiny_rank_of(&T, primes, count);
        else if ((result = p ? tiny_modular(&T) : tiny_cramer(&T, primes, count)))
            result = Py_BuildValue("NNN", result, PyBytes_FromStringAndSize((char *)T.entries, 8 * T.rows * T.width),
                                   T.has_fractions ? tiny_list((Word *)T.multipliers, T.rows, 1) : Py_NewRef(Py_None));
    }
    free(T.entries);
    return result || PyErr_Occurred() ? result : Py_NewRef(Py_None);
}

static PyObject *tiny_solve(PyObject *module, PyObject *args) { return tiny_call(args, 0); }
static PyObject *tiny_rank(PyObject *module, PyObject *args) { return tiny_call(args, 1); }

#define TINY_EXPORTS EXPORT(tiny_solve), EXPORT(tiny_rank),
