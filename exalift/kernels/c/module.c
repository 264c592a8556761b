/* exalift.kernels._native: loops that NumPy cannot do well. twins.py documents each of them. */

#include <pyconfig.h>
#ifndef Py_GIL_DISABLED /* free-threaded Python has no stable ABI */
#define Py_LIMITED_API 0x030B0000
#endif
#include <Python.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "common.h"

#include "arguments.h"
#include "lattice.h"
#include "words.h"

#define ISA(name) name##_baseline
#define TARGET
#define LANES 2
#include "narrow.h"

#ifdef __x86_64__
#include <immintrin.h>
#define ISA(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
#include "narrow.h"

#define ISA(name) name##_avx512
#define TARGET __attribute__((target("avx2,fma,avx512f,avx512dq,avx512bw,avx512vl")))
#define LANES 8
#include "narrow.h"
#endif

static const Loops *loops = &loops_baseline;

#define WITHOUT_GIL(...) { Py_BEGIN_ALLOW_THREADS __VA_ARGS__; Py_END_ALLOW_THREADS }

static PyObject *use(PyObject *module, PyObject *args) {
    const char *name;
    const Loops *chosen = NULL;
    if (!PyArg_ParseTuple(args, "s", &name)) return NULL;
    if (!strcmp(name, "baseline")) chosen = &loops_baseline;
#ifdef __x86_64__
    int avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (!strcmp(name, "avx2") && avx2) chosen = &loops_avx2;
    if (!strcmp(name, "avx512") && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vl"))
        chosen = &loops_avx512;
#endif
    if (chosen) loops = chosen;
    return PyBool_FromLong(chosen != NULL);
}

static PyObject *reduce(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OO", &a, &b)) return NULL;
    Py_buffer *x = borrow(&held, a, 'f', -1, WRITE), *moduli = borrow(&held, b, 'f', 1, READ);
    if (held.failed) return finish(&held);
    Size count = moduli->shape[0];
    const double *p = moduli->buf;
    require(&held, count == 1 || (x->ndim && x->shape[0] == count), "need one modulus, or one a slice");
    if (require_narrow(&held, p, count) && count) {
        Size each = x->len / 8 / count;
        WITHOUT_GIL(for (Size s = 0; s < count; s++) loops->reduce((double *)x->buf + s * each, each, p[s]))
    }
    return finish(&held);
}

static PyObject *add_reduce(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    double p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOd", &a, &b, &p)) return NULL;
    Py_buffer *x = borrow(&held, a, 'f', 2, WRITE | STRIDED), *y = borrow(&held, b, 'f', 2, READ);
    if (held.failed) return finish(&held);
    Size rows = x->shape[0], columns = x->shape[1], stride = row_stride(x);
    require(&held, y->shape[0] == rows && y->shape[1] == columns, "the shapes differ");
    if (require_narrow(&held, &p, 1))
        WITHOUT_GIL(for (Size i = 0; i < rows; i++)
            loops->add_reduce((double *)x->buf + i * stride, (double *)y->buf + i * columns, columns, p))
    return finish(&held);
}

static PyObject *matvec(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOO", &a, &b, &c, &d)) return NULL;
    Py_buffer *tiles = borrow(&held, a, 'n', 4, READ), *v = borrow(&held, b, 'f', 3, READ);
    Py_buffer *moduli = borrow(&held, c, 'f', 1, READ), *out = borrow(&held, d, 'f', 3, WRITE);
    if (held.failed) return finish(&held);
    Size count = v->shape[0], columns = v->shape[1], rows = out->shape[1];
    Size matrices = tiles->shape[0], primes = moduli->shape[0];
    const double *p = moduli->buf;
    require(&held, (matrices == count || matrices == 1) && (primes == count || primes == 1) &&
            out->shape[0] == count && tiles->shape[1] == (rows + TILE - 1) / TILE &&
            tiles->shape[2] == columns && tiles->shape[3] == TILE && v->shape[2] == 1 &&
            out->shape[2] == 1, "the shapes do not fit");
    if (require_narrow(&held, p, primes)) {
        Size step = matrices > 1 ? tiles->len / matrices : 0;
        WITHOUT_GIL(for (Size s = 0; s < count; s++)
            loops->matvec((char *)tiles->buf + s * step, (int)tiles->itemsize, rows, columns,
                          (double *)v->buf + s * columns, (double *)out->buf + s * rows, p[s % primes]))
    }
    return finish(&held);
}

static PyObject *combine(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOO", &a, &b, &c, &d)) return NULL;
    Py_buffer *table = borrow(&held, a, 'f', 2, READ), *V = borrow(&held, b, 'f', 3, READ);
    Py_buffer *moduli = borrow(&held, c, 'f', 1, READ), *out = borrow(&held, d, 'f', 3, WRITE);
    if (held.failed) return finish(&held);
    Size count = table->shape[0], terms = table->shape[1], each = V->shape[1] * V->shape[2];
    Size primes = moduli->shape[0];
    require(&held, terms <= MAX_TERMS && V->shape[0] == terms && out->shape[0] == count &&
            out->len == 8 * count * each && (primes == count || primes == 1), "the shapes do not fit");
    if (require_narrow(&held, moduli->buf, primes))
        WITHOUT_GIL(for (Size s = 0; s < count; s++)
            loops->combine((double *)out->buf + s * each, (double *)table->buf + s * terms, V->buf, terms, each,
                           ((double *)moduli->buf)[s % primes]))
    return finish(&held);
}

static void word_solve_stack(const Word *A, const Word *B, Size count, Size n, Size width, const Word *moduli,
                             Word *dets, Word *solutions, Word *scratch) {
    WordPrime m = {0};
    for (Size s = 0; s < count; s++) {
        if (m.p != moduli[s]) m = word_prime(moduli[s]);
        for (Size i = 0; i < n; i++) {
            for (Size j = 0; j < n; j++) scratch[i * width + j] = *A++;
            for (Size j = n; j < width; j++) scratch[i * width + j] = *B++;
        }
        dets[s] = word_solve(scratch, scratch + n * width, n, width, m);
        for (Size i = 0; i < n; i++)
            for (Size j = n; j < width; j++) *solutions++ = dets[s] ? scratch[i * width + j] : 0;
    }
}

static PyObject *solve_stack(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c, *d, *e;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOOO", &a, &e, &b, &c, &d)) return NULL;
    Py_buffer *A = borrow(&held, a, 'r', 3, READ);
    char kind = A && has_kind(A, 'f') ? 'f' : 'u';
    Py_buffer *moduli = borrow(&held, b, kind, 1, READ), *dets = borrow(&held, c, kind, 1, WRITE);
    Py_buffer *B = borrow(&held, e, kind, 3, READ), *X = borrow(&held, d, kind, 3, WRITE);
    if (held.failed) return finish(&held);
    Size count = A->shape[0], n = A->shape[1], width = n + B->shape[2];
    require(&held, A->shape[2] == n && B->shape[0] == count && B->shape[1] == n &&
            moduli->shape[0] == count && dets->shape[0] == count &&
            X->shape[0] == count && X->shape[1] == n && X->shape[2] == width - n, "the shapes do not fit");
    if (kind == 'f') require_narrow(&held, moduli->buf, moduli->shape[0]);
    else for (Size s = 0; s < moduli->shape[0]; s++) require_word(&held, ((Word *)moduli->buf)[s]);
    void *block = NULL;
    double *scratch = held.failed || !count ? NULL : allocate(&held, n * width * MAX_LANES, &block);
    if (scratch && kind == 'f')
        WITHOUT_GIL(loops->solve_stack(A->buf, B->buf, count, n, width, moduli->buf, dets->buf, X->buf, scratch))
    else if (scratch)
        WITHOUT_GIL(word_solve_stack(A->buf, B->buf, count, n, width, moduli->buf, dets->buf, X->buf, (Word *)scratch))
    free(block);
    return finish(&held);
}

static PyObject *charpoly_stack(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOO", &a, &b, &c)) return NULL;
    Py_buffer *A = borrow(&held, a, 'f', 3, READ), *moduli = borrow(&held, b, 'f', 1, READ);
    Py_buffer *out = borrow(&held, c, 'f', 2, WRITE);
    if (held.failed) return finish(&held);
    Size count = A->shape[0], n = A->shape[1];
    const double *p = moduli->buf;
    require(&held, A->shape[2] == n && moduli->shape[0] == count && out->shape[0] == count &&
            out->shape[1] == n + 1, "the shapes do not fit");
    void *block = NULL;
    double *scratch = require_narrow(&held, p, moduli->shape[0]) ? allocate(&held, CHARPOLY_SCRATCH(n), &block) : NULL;
    if (scratch)
        WITHOUT_GIL(for (Size s = 0; s < count; s++)
            loops->charpoly((double *)A->buf + s * n * n, n, p[s], (double *)out->buf + s * (n + 1), scratch))
    free(block);
    return finish(&held);
}

static PyObject *jordan(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    Size top, first, last, count = 0;
    unsigned long long p;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OnnnOOK", &a, &top, &first, &last, &b, &c, &p)) return NULL;
    Py_buffer *W = borrow(&held, a, 'r', 2, WRITE | STRIDED);
    Py_buffer *order = borrow(&held, b, 'i', 1, WRITE), *pivots = borrow(&held, c, 'i', 1, WRITE);
    if (held.failed) return finish(&held);
    require(&held, 0 <= first && first <= last && last <= W->shape[1] && last - first <= MAX_TERMS &&
            0 <= top && top <= W->shape[0] && order->shape[0] == W->shape[0] &&
            pivots->shape[0] >= last - first, "the panel does not fit");
    if (!require_prime(&held, W, p)) return finish(&held);
    Panel panel = {W->buf, W->shape[0], W->shape[1], row_stride(W), top, first, last - first,
                   order->buf, pivots->buf};
    Word det = 1;
    if (has_kind(W, 'f')) {
        void *block;
        Size room = (panel.rows + MAX_LANES + STRIP) * (panel.width + 3 * MAX_LANES + STRIP);
        double narrow_det = 1, *scratch = allocate(&held, room, &block);
        if (scratch) WITHOUT_GIL(count = loops->jordan(&panel, (double)p, &narrow_det, scratch))
        free(block);
        det = narrow_det < 0 ? p - (Word)-narrow_det : (Word)narrow_det;
    } else WITHOUT_GIL(count = word_jordan(&panel, word_prime(p), &det))
    return release(&held) ? Py_BuildValue("nK", count, (unsigned long long)det) : NULL;
}

static PyObject *transform(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    double p;
    int backward;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOdp", &a, &b, &p, &backward)) return NULL;
    Py_buffer *x = borrow(&held, a, 'f', 2, WRITE), *roots = borrow(&held, b, 'f', 1, READ);
    if (held.failed) return finish(&held);
    Size length = x->shape[0];
    require(&held, length >= 2 && !(length & (length - 1)) && 2 * roots->shape[0] >= length,
            "need a length that is a power of two, and half as many roots");
    if (require_narrow(&held, &p, 1))
        WITHOUT_GIL((backward ? loops->backward : loops->forward)(x->buf, length, x->shape[1], roots->buf, 0, p, 1 / p))
    return finish(&held);
}

static PyObject *lll(PyObject *module, PyObject *args) {
    PyObject *a;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "O", &a)) return NULL;
    Py_buffer *rows = borrow(&held, a, 'f', 2, WRITE);
    if (rows && require(&held, rows->shape[0] <= MAX_RANK, "the basis has too many rows"))
        WITHOUT_GIL(reduce_basis(rows->buf, rows->shape[0], rows->shape[1]))
    return finish(&held);
}

#define EXPORT(name) {#name, name, METH_VARARGS, NULL}

#include "binary.h"
#include "euclid.h"
#include "limbs.h"
#include "products.h"
#include "sparse.h"
#include "tiny.h"
#include "wide.h"

#include "algebra.h" /* after euclid.h */
#include "replay.h"  /* after sparse.h */

static PyMethodDef functions[] = {
    EXPORT(use), EXPORT(reduce), EXPORT(add_reduce), EXPORT(matvec), EXPORT(combine), EXPORT(add_short_product),
    EXPORT(solve_stack), EXPORT(charpoly_stack), EXPORT(jordan), EXPORT(algebra_jordan), EXPORT(replay),
    EXPORT(transform), EXPORT(euclid), EXPORT(lehmer), EXPORT(lll), EXPORT(carry), EXPORT(split_marshalled),
    EXPORT(multiply_words), EXPORT(matmul_words), EXPORT(add_word_product),
    BINARY_EXPORTS SPARSE_EXPORTS TINY_EXPORTS WIDE_EXPORTS
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_native", NULL, -1, functions};

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition);
#ifdef Py_GIL_DISABLED /* The one variable that calls share is `loops`, which is set on import. */
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
