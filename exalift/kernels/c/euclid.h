/* The base cases of the half-gcd, for polynomials and for integers. */

static Size trimmed(const double *x, Size length) {
    while (length && x[length - 1] == 0) length--;
    return length;
}

static void euclid_steps(double *rows, Size parts, Size length, Size stop, double p) {
    double *x = rows, *y = rows + parts * length, reciprocal = 1 / p;
    Size x_lengths[3], y_lengths[3], *xs = x_lengths, *ys = y_lengths;
    for (Size k = 0; k < parts; k++)
        xs[k] = trimmed(x + k * length, length), ys[k] = trimmed(y + k * length, length);
    while (ys[0] > stop) {
        double inverse = invert_narrow(y[ys[0] - 1], p);
        while (xs[0] >= ys[0]) {
            /* A quotient is mostly linear, so two of its terms go in one pass. */
            Size two = xs[0] > ys[0], shift = xs[0] - ys[0] - two;
            double low = near_baseline(x[xs[0] - 1] * inverse, p, reciprocal), high = two ? low : 0;
            if (two) {
                double next = x[xs[0] - 2] - (ys[0] > 1 ? high * y[ys[0] - 2] : 0);
                low = near_baseline(near_baseline(next, p, reciprocal) * inverse, p, reciprocal);
            }
            for (Size k = 0; k < parts; k++) {
                Size count = MIN(ys[k], length - shift - two);
                if (!count) continue;
                loops->subtract_multiple(x + k * length + shift, y + k * length, count, low, high, p);
                xs[k] = MAX(xs[k], count + shift + two);
            }
            xs[0] = trimmed(x, xs[0] - 1);
        }
        double *row = x;
        Size *lengths = xs;
        x = y, y = row, xs = ys, ys = lengths;
    }
    if (x != rows) swap_words(x, y, parts * length);
    loops->reduce(rows, 2 * parts * length, p);
}

static void word_euclid_steps(Word *rows, Size parts, Size length, Size stop, WordPrime m) {
    Word *x = rows, *y = rows + parts * length;
    Size x_length = length, y_length = length, reach = 1; /* no cofactor is longer than `reach` */
    while (x_length && !x[x_length - 1]) x_length--;
    while (y_length && !y[y_length - 1]) y_length--;
    while (y_length > stop) {
        Word inverse = word_invert(y[y_length - 1], m.p), *row = x;
        Size growth = MAX(0, x_length - y_length), longer = y_length;
        while (x_length >= y_length) {
            Word factor = word_multiply(x[x_length - 1], inverse, m);
            Size shift = --x_length + 1 - y_length;
            word_subtract_multiple(x + shift, y, y_length, factor, m);
            for (Size k = 1; k < parts; k++)
                word_subtract_multiple(x + k * length + shift, y + k * length, MIN(reach, length - shift), factor, m);
            while (x_length && !x[x_length - 1]) x_length--;
        }
        x = y, y = row, y_length = x_length, x_length = longer, reach += growth;
    }
    if (x != rows) swap_words(x, y, parts * length);
}

static PyObject *euclid(PyObject *module, PyObject *args) {
    PyObject *a;
    Size stop;
    unsigned long long p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OnK", &a, &stop, &p)) return NULL;
    Py_buffer *rows = borrow(&held, a, 'r', 3, WRITE);
    if (held.failed) return finish(&held);
    Size parts = rows->shape[1], length = rows->shape[2];
    require(&held, rows->shape[0] == 2 && 1 <= parts && parts <= 3 && stop >= 0, "the shapes do not fit");
    if (!require_prime(&held, rows, p)) return finish(&held);
    if (has_kind(rows, 'f')) WITHOUT_GIL(euclid_steps(rows->buf, parts, length, stop, (double)p))
    else WITHOUT_GIL(word_euclid_steps(rows->buf, parts, length, stop, word_prime(p)))
    return finish(&held);
}

static PyObject *lehmer(PyObject *module, PyObject *args) {
    long long a, b, floor, s0 = 1, t0 = 0, s1 = 0, t1 = 1;
    if (!PyArg_ParseTuple(args, "LLL", &a, &b, &floor)) return NULL;
    if (a < 0 || b < 0 || floor < 1)
        return PyErr_SetString(PyExc_ValueError, "need a, b >= 0 and floor >= 1"), NULL;
    while (b >= floor && a % b >= floor) {
        long long q = a / b, r = a % b, s = s0 - q * s1, t = t0 - q * t1;
        a = b, b = r, s0 = s1, s1 = s, t0 = t1, t1 = t;
    }
    return Py_BuildValue("LLLL", s0, t0, s1, t1);
}
