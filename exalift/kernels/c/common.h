/* Types and constants that the loops share. */

typedef Py_ssize_t Size;
typedef uint64_t Word;
typedef unsigned __int128 DoubleWord;

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define ROUND_UP(a, b) (((a) + (b) - 1) / (b) * (b))
#define UNROLLED _Pragma("GCC unroll 4")
#define ROUNDER 6755399441055744.0 /* adding and subtracting 1.5 * 2^52 rounds |x| <= 2^51 */
#define NARROW_LIMIT 8388593       /* the largest prime below 2^23 */
#define MAX_TERMS 256
#define MAX_LANES 8
#define CHARPOLY_SCRATCH(n) (ROUND_UP((n) + 1, TILE) * (5 + 3 * (n) / 2))
#define STRIP 16      /* columns that are eliminated between two products */
#define TILE 32       /* rows that a matrix-vector product accumulates in registers */
#define PREFETCH 2048 /* bytes ahead; the hardware's own prefetcher stops at each page */

/* Columns first .. first + width of a matrix of 8-byte entries, to be pivoted from row `top`. */
typedef struct {
    void *matrix;
    Size rows, columns, stride, top, first, width;
    int64_t *order, *pivots;
} Panel;

typedef struct {
    double *floats;
    Size rows, columns, stride;
} FloatMatrix;

typedef struct {
    Word *words;
    Size rows, columns, stride;
} WordMatrix;

/* Products in 16 bits: the primes that need no second digit, and the rows and the columns at a time. */
#define SHORT_WHOLE 8192
#define SHORT_ROWS 6
#define SHORT_BAND 256
typedef int32_t Pair __attribute__((may_alias)); /* two of those integers */

/* The same for words. Modulo q, `radix` is 2^32, `unit` is q / M, and `scaled_radix` their product. */
#define SHORT_PRIMES 11
#define WORD_BAND 128
typedef struct {
    double q, reciprocal, radix, unit, scaled_radix;
    double high, low; /* the halves of M / q modulo p */
} ShortPrime;

typedef struct {
    Word p;
    double reciprocal, high, low; /* 1 / p, and the halves of -M modulo p */
    Size count;
    ShortPrime primes[SHORT_PRIMES];
} ShortBasis;

#define GROUP 4 /* vectors of primes that follow a schedule together */

/* The arguments of sparse_twins.sparse_dets. The values for prime s begin at s * stride, and row i
 * is kept, from its diagonal on, at offsets[i]. */
typedef struct {
    Size n, primes, stride;
    const int64_t *starts, *columns, *sources;
    const Size *offsets;
    const char *divides;
    const double *values, *moduli;
    double *dets;
} Schedule;

/* The factors' places by rows, with their values W and right-hand sides X at many points. */
typedef struct {
    Size n, sides, points, *places;
    const int64_t *starts, *columns, *diagonal;
    double *W, *X, *dets, *scratch;
} Replay;

typedef struct {
    void (*reduce)(double *, Size, double);
    void (*add_reduce)(double *, const double *, Size, double);
    void (*matvec)(const char *, int, Size, Size, const double *, double *, double);
    void (*solve_stack)(const double *, const double *, Size, Size, Size, const double *, double *, double *, double *);
    Size (*jordan)(const Panel *, double, double *, double *);
    void (*forward)(double *, Size, Size, const double *, Size, double, double);
    void (*backward)(double *, Size, Size, const double *, Size, double, double);
    void (*subtract_multiple)(double *, const double *, Size, double, double, double);
    void (*combine)(double *, const double *, const double *, Size, Size, double);
    void (*sparse_dets)(const Schedule *, double *);
    void (*charpoly)(const double *, Size, double, double *, double *);
    void (*replay)(const Replay *, double);
    void (*short_product)(FloatMatrix, FloatMatrix, FloatMatrix, double, void *);
    void (*word_product)(WordMatrix, WordMatrix, WordMatrix, const ShortBasis *, void *);
} Loops;

static inline void swap_words(void *a, void *b, Size count) {
    for (Size i = 0; i < 8 * count; i += 8) {
        char kept[8];
        memcpy(kept, (char *)a + i, 8);
        memcpy((char *)a + i, (char *)b + i, 8);
        memcpy((char *)b + i, kept, 8);
    }
}

static void swap_panel_rows(const Panel *panel, Size i, Size j) {
    Word *matrix = panel->matrix;
    swap_words(matrix + i * panel->stride, matrix + j * panel->stride, panel->columns);
    swap_words(panel->order + i, panel->order + j, 1);
}

/* The symmetric inverse of a nonzero residue. */
static double invert_narrow(double a, double p) {
    double r0 = p, r1 = a, t0 = 0, t1 = 1;
    for (int round = 0; round < 48 && r1 != 0; round++) {
        double q = (r0 / r1 + ROUNDER) - ROUNDER, r = r0 - q * r1, t = t0 - q * t1;
        r0 = r1, r1 = r, t0 = t1, t1 = t;
    }
    return r0 * t0;
}
