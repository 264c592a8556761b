/* Between long integers and rows of 16-bit limbs. */

/* Propagate carries through signed limbs below 2^62, into two's complement in base 2^16. */
static void carry_limbs(const int64_t *limbs, Size count, uint16_t *out, Size length) {
    int64_t carry = 0;
    for (Size i = 0; i < length; i++) {
        if (i < count) carry = (int64_t)((Word)carry + (Word)limbs[i]);
        out[i] = (uint16_t)carry;
        carry >>= 16;
    }
}

static inline uint32_t little_endian(const uint8_t *bytes, int count) {
    uint32_t value = 0;
    for (int i = 0; i < count; i++) value |= (uint32_t)bytes[i] << 8 * i;
    return value;
}

/* Read one integer as `marshal` writes it: 'i' and 32 bits, or 'l', a signed count, and as many
 * digits of 15 bits. Returns its end, or NULL if it is neither or does not fit the limbs. */
static const uint8_t *read_limbs(const uint8_t *at, const uint8_t *end, double *limbs, Size count) {
    if (end - at < 5 || (*at != 'i' && *at != 'l')) return NULL;
    int64_t head = (int32_t)little_endian(at + 1, 4), sign = head < 0 ? -1 : 1;
    int64_t digits = *at == 'l' ? sign * head : 0, held = *at == 'i' ? head : 0;
    if ((end - (at += 5)) / 2 < digits) return NULL;
    int bits = 0; /* how many of `held` are settled, while there are digits to come */
    for (Size i = 0; i < count; i++, held >>= 16, bits -= 16) {
        for (; digits && bits < 16; digits--, at += 2, bits += 15) held += sign * ((int64_t)little_endian(at, 2) << bits);
        if (i == count - 1) return limbs[i] = (double)held, digits || held != (int16_t)held ? NULL : at;
        limbs[i] = (uint16_t)held;
    }
    return NULL;
}

static PyObject *split_marshalled(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OO", &a, &b)) return NULL;
    Py_buffer *raw = borrow(&held, a, 'B', 1, READ), *out = borrow(&held, b, 'f', 2, WRITE);
    if (held.failed) return finish(&held);
    const uint8_t *start = raw->buf, *end = start + raw->len, *at = raw->len >= 5 && *start == '[' ? start + 5 : NULL;
    WITHOUT_GIL(for (Size i = 0; at && i < out->shape[0]; i++)
        at = read_limbs(at, end, (double *)out->buf + i * out->shape[1], out->shape[1]))
    return release(&held), PyBool_FromLong(at == end);
}

static PyObject *carry(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OO", &a, &b)) return NULL;
    Py_buffer *limbs = borrow(&held, a, 'i', 2, READ), *out = borrow(&held, b, 'H', 2, WRITE);
    if (held.failed) return finish(&held);
    Size rows = limbs->shape[0], count = limbs->shape[1], length = out->shape[1];
    if (require(&held, out->shape[0] == rows, "the shapes differ"))
        WITHOUT_GIL(for (Size i = 0; i < rows; i++)
            carry_limbs((int64_t *)limbs->buf + i * count, count, (uint16_t *)out->buf + i * length, length))
    return finish(&held);
}
