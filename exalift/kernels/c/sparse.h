/* Sparse loops, modulo any prime below 2^64. sparse_twins.py documents each of them. */

#define NONE (-1)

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

#include "sparse_elimination.h"
#include "sparse_pivots.h"
#include "sparse_dets.h"
#include "sparse_products.h"
#include "sparse_structure.h"

#define SPARSE_EXPORTS \
    EXPORT(sparse_eliminate), EXPORT(sparse_sweep), EXPORT(sparse_multiply), EXPORT(sparse_blocks), \
    EXPORT(sparse_spanned), EXPORT(sparse_pivots), EXPORT(sparse_fill), EXPORT(sparse_dets),
