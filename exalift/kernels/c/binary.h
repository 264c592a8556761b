/* Matrices over GF(2^k), k <= 16. binary_twins.py documents each function.

   Every product is one over GF(2): the bits of a row of A select among the multiples z^b B[j].
   The Four Russians' method looks up TABLE_BITS of them at a time, for a strip of one cache line.
   Reference: Albrecht, Bard and Hart, ACM TOMS 37 (2010), article 9. */

#define MAX_DEGREE 16
#define STRIP_WORDS 8
#define STRIP_BYTES 64
#define STRIP_BITS 512
#define TABLE_BITS 5    /* so that the tables for one word of A take 26 KB, and stay in L1 */
#define TABLES 13
#define BLOCK_ROWS 2048 /* a strip of sums and a block of A take 384 KB, and stay in L2 */
#define BLOCK_WORDS 16
#define FEW_ROWS 16     /* fewer do not pay for the tables */

#ifdef __x86_64__ /* Left alone, GCC hoists addresses and reorders sums until it runs out of registers. */
#define IN_REGISTER(kind, value) __asm__ volatile("" : kind(value))
#else
#define IN_REGISTER(kind, value)
#endif

typedef struct {
    char *at;
    Size count, bytes, stride;
} Rows;

/* The modulus is z^degree + low. An entry takes `lane` bits, and `ones` has the lowest of each. */
typedef struct {
    int degree, lane;
    Word low, ones;
} BinaryField;

typedef struct {
    void (*product)(Rows, Rows, Rows, const BinaryField *, void *);
    Word (*exchange)(Rows, Size, const BinaryField *, void *, Size *);
    void (*transpose)(Rows, Rows);
} BinaryLoops;

typedef Word AnyWord __attribute__((may_alias));
typedef uint16_t AnyPair __attribute__((may_alias));

static inline Word get_entry(const void *row, size_t c, int lane) {
    if (lane == 1) return ((const AnyWord *)row)[c / 64] >> c % 64 & 1;
    return lane == 8 ? ((const unsigned char *)row)[c] : ((const AnyPair *)row)[c];
}

static inline void add_entry(void *row, size_t c, Word value, int lane) {
    if (lane == 1) ((AnyWord *)row)[c / 64] ^= value << c % 64;
    else if (lane == 8) ((unsigned char *)row)[c] ^= value;
    else ((AnyPair *)row)[c] ^= value;
}

static inline int is_zero_strip(const void *strip) {
    Word any = 0;
    for (int w = 0; w < STRIP_WORDS; w++) any |= ((const AnyWord *)strip)[w];
    return !any;
}

static inline void add_bytes(char *sum, const char *x, Size count) {
    Size i = 0;
    for (Word a, b; i + 8 <= count; i += 8) memcpy(&a, sum + i, 8), memcpy(&b, x + i, 8), a ^= b, memcpy(sum + i, &a, 8);
    for (; i < count; i++) sum[i] ^= x[i];
}

/* The w-th group of `per_word` entries of a row of this length, with no gaps between their bits. */
static inline Word selector(const char *row, Size w, Size per_word, Size length, const BinaryField *K) {
    if (K->lane == 1) return ((const AnyWord *)row)[w];
    Word bits = 0;
    for (Size j = MIN(length, (w + 1) * per_word); j-- > w * per_word;)
        bits = bits << K->degree | get_entry(row, j, K->lane);
    return bits;
}

static inline Word binary_times(Word a, Word b, const BinaryField *K) {
    Word product = 0, modulus = (Word)1 << K->degree | K->low;
    for (int i = K->degree; i--;) {
        product <<= 1;
        product ^= (modulus & -(product >> K->degree)) ^ (a & -(b >> i & 1));
    }
    return product;
}

/* Euclid's algorithm. Modulo a reducible polynomial it still ends. */
static inline Word binary_inverse(Word a, const BinaryField *K) {
    Word b = (Word)1 << K->degree | K->low, s = 1, t = 0;
    while (a > 1) {
        int shift = __builtin_clzll(b) - __builtin_clzll(a);
        if (shift < 0) swap_words(&a, &b, 1), swap_words(&s, &t, 1), shift = -shift;
        a ^= b << shift, s ^= t << shift;
    }
    return s;
}

#define ISA(name) name##_baseline
#define TARGET
#define LANES 2
#include "binary_loops.h"

#ifdef __x86_64__
#define ISA(name) name##_avx2
#define TARGET __attribute__((target("avx2")))
#define LANES 4
#include "binary_loops.h"

#define ISA(name) name##_avx512
#define TARGET __attribute__((target("avx2,avx512f,avx512dq,avx512bw,avx512vl")))
#define LANES 8
#include "binary_loops.h"
#endif

static const BinaryLoops *binary_loops(void) {
#ifdef __x86_64__
    if (loops == &loops_avx512) return &binary_loops_avx512;
    if (loops == &loops_avx2) return &binary_loops_avx2;
#endif
    return &binary_loops_baseline;
}

static BinaryField binary_field(Borrowed *held, long modulus) {
    if (!require(held, modulus >= 2 && modulus < 2L << MAX_DEGREE, "the modulus must have a degree from 1 to 16"))
        modulus = 2;
    int degree = 63 - __builtin_clzll(modulus), lane = degree == 1 ? 1 : degree <= 8 ? 8 : 16;
    return (BinaryField){degree, lane, modulus ^ (1L << degree), ~(Word)0 / (((Word)1 << lane) - 1)};
}

/* A matrix of entries of `lane` bits, whose rows are contiguous but may lie apart. */
static Rows borrow_rows(Borrowed *held, PyObject *array, int lane, int access) {
    Py_buffer *view = &held->views[held->count];
    if (held->failed || PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO | (access & WRITE ? PyBUF_WRITABLE : 0)))
        return held->failed = 1, (Rows){0};
    held->count++;
    if (!require(held, view->ndim == 2 && has_kind(view, lane == 1 ? 'u' : lane == 8 ? 'B' : 'H'),
                 "need a matrix of the type that the modulus asks for"))
        return (Rows){0};
    Size item = view->itemsize, bytes = view->shape[1] * item;
    Rows rows = {view->buf, view->shape[0], bytes, view->shape[0] > 1 && bytes ? view->strides[0] : bytes};
    require(held, !view->len || ((uintptr_t)rows.at % item == 0 && rows.stride % item == 0 &&
            rows.stride >= bytes && (bytes == item || view->strides[1] == item)), "need contiguous rows");
    return rows;
}

static Size row_bytes(Size entries, int lane) { return lane == 1 ? (entries + 63) / 64 * 8 : entries * lane / 8; }

/* In words: tables, a basis, a strip of sums and a block of A. */
static Size product_room(Size rows) {
    return ((TABLES << TABLE_BITS) + 64) * STRIP_WORDS + MIN(rows, BLOCK_ROWS) * (STRIP_WORDS + BLOCK_WORDS);
}

static PyObject *binary_add_product(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    long modulus;
    void *block = NULL, *scratch;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OOOl", &c, &a, &b, &modulus)) return NULL;
    BinaryField K = binary_field(&held, modulus);
    Rows C = borrow_rows(&held, c, K.lane, WRITE), A = borrow_rows(&held, a, K.lane, READ);
    Rows B = borrow_rows(&held, b, K.lane, READ);
    if (require(&held, A.count == C.count && B.bytes == C.bytes && A.bytes == row_bytes(B.count, K.lane),
                "the shapes do not fit") && (scratch = allocate(&held, product_room(C.count), &block)))
        WITHOUT_GIL(binary_loops()->product(C, A, B, &K, scratch))
    free(block);
    return finish(&held);
}

/* Only the rows up to the last pivot are eliminated one by one. The others are multiplied by the
   matrix M of the exchanges, which has the identity's row for each free column. */
static Size binary_panel(Rows W, Size top, Size first, Size width, const BinaryField *K, int64_t *order,
                         int64_t *pivots, Word *det, char *scratch) {
    Size owners[STRIP_BITS], count = 0, bytes = row_bytes(width, K->lane);
    Rows S = {W.at + row_bytes(first, K->lane), W.count, bytes, W.stride}, M = {scratch, width, bytes, STRIP_BYTES};
    memset(M.at, 0, width * STRIP_BYTES);
    *det = binary_loops()->exchange((Rows){S.at + top * S.stride, S.count - top, bytes, S.stride}, width, K, M.at, owners);
    for (Size c = 0; c < width; c++) {
        if (owners[c] < 0) continue;
        if (owners[c] != count) {
            char *x = W.at + (top + count) * W.stride, *y = W.at + (top + owners[c]) * W.stride;
            add_bytes(x, y, W.bytes), add_bytes(y, x, W.bytes), add_bytes(x, y, W.bytes); /* a swap */
            swap_words(order + top + count, order + top + owners[c], 1);
            for (Size later = c + 1; later < width; later++)
                if (owners[later] == count) owners[later] = owners[c];
        }
        add_entry(M.at + c * STRIP_BYTES, c, 1, K->lane); /* since S M = S + S (M + I) */
        pivots[count++] = first + c;
    }
    if (count) binary_loops()->product(S, S, M, K, scratch + width * STRIP_BYTES);
    for (Size r = 0; r < count; r++) {
        Size c = pivots[r] - first;
        add_entry(M.at + c * STRIP_BYTES, c, 1, K->lane);
        memcpy(S.at + (top + r) * S.stride, M.at + c * STRIP_BYTES, bytes);
    }
    return count;
}

static PyObject *binary_jordan(PyObject *module, PyObject *args) {
    PyObject *a, *b, *c;
    Size top, first, last, count = 0;
    long modulus;
    Word det = 1;
    void *block = NULL, *scratch;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OnnnOOl", &a, &top, &first, &last, &b, &c, &modulus)) return NULL;
    BinaryField K = binary_field(&held, modulus);
    Rows W = borrow_rows(&held, a, K.lane, WRITE);
    Py_buffer *order = borrow(&held, b, 'i', 1, WRITE), *pivots = borrow(&held, c, 'i', 1, WRITE);
    if (held.failed) return finish(&held);
    if (require(&held, 0 <= first && first <= last && last <= W.bytes * 8 / K.lane &&
                last - first <= STRIP_BITS / K.lane && (K.lane > 1 || first % 64 == 0) && 0 <= top &&
                top <= W.count && order->shape[0] == W.count && pivots->shape[0] >= last - first,
                "the panel does not fit") &&
        (scratch = allocate(&held, (last - first) * STRIP_WORDS + product_room(W.count), &block)))
        WITHOUT_GIL(count = binary_panel(W, top, first, last - first, &K, order->buf, pivots->buf, &det, scratch))
    free(block);
    return release(&held) ? Py_BuildValue("nK", count, (unsigned long long)det) : NULL;
}

static PyObject *transpose_bits(PyObject *module, PyObject *args) {
    PyObject *a, *b;
    Borrowed held = {.count = 0};
    if (!PyArg_ParseTuple(args, "OO", &a, &b)) return NULL;
    Rows A = borrow_rows(&held, a, 1, READ), out = borrow_rows(&held, b, 1, WRITE);
    if (require(&held, A.bytes == row_bytes(out.count, 1) && out.bytes == row_bytes(A.count, 1), "the shapes do not fit"))
        WITHOUT_GIL(binary_loops()->transpose(out, A))
    return finish(&held);
}

#define BINARY_EXPORTS EXPORT(binary_add_product), EXPORT(binary_jordan), EXPORT(transpose_bits),
