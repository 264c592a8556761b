/* The loops of characteristic 2, compiled once for each ISA, TARGET and vector of LANES words. */

#define Vector ISA(BitVector)
#define Strip ISA(BitStrip)
#define PARTS (STRIP_WORDS / LANES)
#define EACH_PART _Pragma("GCC unroll 4") for (int part = 0; part < PARTS; part++)
#define INLINE static inline __attribute__((always_inline)) TARGET

typedef Word Vector __attribute__((vector_size(8 * LANES), may_alias));
typedef struct {
    Vector parts[PARTS];
} Strip;

/* Multiply each entry by z: shift it, and put the modulus in the place of a bit that leaves.
   `carries` has at most the lowest bit of each entry, so the difference borrows from no other. */
INLINE void ISA(times_z)(Strip *out, const Strip *x, const BinaryField *K) {
    EACH_PART {
        Vector carries = (x->parts[part] >> (K->degree - 1)) & K->ones;
        Vector kept = x->parts[part] ^ (carries << (K->degree - 1));
        out->parts[part] = (kept << 1) ^ (((carries << K->degree) - carries) & (K->ones * K->low));
    }
}

/* Add x if the lowest bit of `bit` is set, without a branch. */
INLINE void ISA(add_if)(Strip *sum, const Strip *x, Word bit) {
    EACH_PART sum->parts[part] ^= x->parts[part] & -(bit & 1);
}

/* Put z^b x in multiples[b], for each b below the degree; x is in multiples[0]. */
INLINE void ISA(multiples)(Strip *multiples, const BinaryField *K) {
    for (int b = 1; b < K->degree; b++) ISA(times_z)(multiples + b, multiples + b - 1, K);
}

/* Add to sums[i] the strips of `basis` that the bits of selectors[i] name. */
static TARGET void ISA(add_selected)(Strip *restrict sums, const Word *selectors, Size count,
                                     const Strip *basis, Strip *restrict tables) {
    if (count < FEW_ROWS) {
        for (Size i = 0; i < count; i++) {
            Strip sum = sums[i];
            for (Word bits = selectors[i]; bits; bits &= bits - 1)
                EACH_PART sum.parts[part] ^= basis[__builtin_ctzll(bits)].parts[part];
            sums[i] = sum;
        }
        return;
    }
    for (int t = 0; t < TABLES; t++) {
        Strip *table = tables + (t << TABLE_BITS);
        EACH_PART table->parts[part] = (Vector){0};
        for (int b = 0; b < MIN(TABLE_BITS, 64 - t * TABLE_BITS); b++) {
            Strip added = basis[t * TABLE_BITS + b];
            for (int e = 0; e < 1 << b; e++)
                EACH_PART table[(1 << b) + e].parts[part] = table[e].parts[part] ^ added.parts[part];
        }
    }
    for (Size i = 0; i < count; i++) {
        Vector sum[PARTS];
        Word bits = selectors[i] << 6 | selectors[i] >> 58; /* rotated, so that a mask gives an offset */
        const char *base = (const char *)tables;
        IN_REGISTER("+r", base);
        EACH_PART sum[part] = sums[i].parts[part];
        _Pragma("GCC unroll 13") for (int t = 0; t < TABLES; t++) {
            Word offset = bits & ((1 << MIN(TABLE_BITS, 64 - t * TABLE_BITS)) - 1) * STRIP_BYTES;
            EACH_PART {
                sum[part] ^= ((const Strip *)(base + offset))[t << TABLE_BITS].parts[part];
                IN_REGISTER("+x", sum[part]);
            }
            bits = bits >> TABLE_BITS | bits << (64 - TABLE_BITS);
        }
        EACH_PART sums[i].parts[part] = sum[part];
    }
}

/* Read some bytes as one strip, with each further 64 of them shifted up by `step` more bits. */
INLINE void ISA(load_folded)(Strip *out, const char *row, Size bytes, int step) {
    Strip sum = {{{0}}}, piece;
    for (int fold = 0; fold * STRIP_BYTES < bytes; fold++, row += STRIP_BYTES) {
        const char *whole = row;
        if (bytes - fold * STRIP_BYTES < STRIP_BYTES)
            whole = memcpy(memset(&piece, 0, STRIP_BYTES), row, bytes - fold * STRIP_BYTES);
        EACH_PART {
            Vector x;
            memcpy(&x, whole + part * sizeof x, sizeof x);
            sum.parts[part] |= x << fold * step;
        }
    }
    *out = sum;
}

/* Add one of the strips that are folded in each of the sums to the first 64 bytes of a row. */
INLINE void ISA(add_unfolded)(Rows out, const Strip *sums, int shift, Word mask) {
    if (out.bytes >= STRIP_BYTES)
        for (Size i = 0; i < out.count; i++) EACH_PART {
            Vector x;
            memcpy(&x, out.at + i * out.stride + part * sizeof x, sizeof x);
            x ^= sums[i].parts[part] >> shift & mask;
            memcpy(out.at + i * out.stride + part * sizeof x, &x, sizeof x);
        }
    else for (Size i = 0; i < out.count; i++) {
        Strip piece;
        EACH_PART piece.parts[part] = sums[i].parts[part] >> shift & mask;
        add_bytes(out.at + i * out.stride, (char *)&piece, out.bytes);
    }
}

/* C += A B. A block of A is read whole before C changes, so C may be an A of up to BLOCK_WORDS. */
static TARGET void ISA(binary_product)(Rows C, Rows A, Rows B, const BinaryField *K, void *scratch) {
    Size per_word = 64 / K->degree, words = (B.count + per_word - 1) / per_word;
    Size blocks = (C.count + BLOCK_ROWS - 1) / BLOCK_ROWS, height = blocks ? (C.count + blocks - 1) / blocks : 0;
    Strip *tables = scratch, *basis = tables + (TABLES << TABLE_BITS), *sums = basis + 64;
    Word *selectors = (Word *)(sums + height);
    /* Up to degree 4, entries of several strips share a byte while they are multiplied. */
    int folds = K->lane == 8 ? 8 / K->degree : 1;
    BinaryField folded = {K->degree, K->lane / folds, K->low, ~(Word)0 / (((Word)1 << K->lane / folds) - 1)};
    Word mask = K->ones * (((Word)1 << K->degree) - 1);
    for (Size top = 0; top < C.count; top += height)
        for (Size first = 0; first < words; first += BLOCK_WORDS) {
            Size rows = MIN(height, C.count - top), last = MIN(words, first + BLOCK_WORDS);
            Word used[BLOCK_WORDS] = {0};
            for (Size i = 0; i < rows; i++)
                for (Size w = first; w < last; w++)
                    used[w - first] |= selectors[(w - first) * rows + i] =
                        selector(A.at + (top + i) * A.stride, w, per_word, B.count, K);
            for (Size left = 0; left < C.bytes; left += folds * STRIP_BYTES) {
                Size bytes = MIN(folds * STRIP_BYTES, C.bytes - left);
                memset(sums, 0, rows * STRIP_BYTES);
                for (Size w = first; w < last; w++) {
                    if (!used[w - first]) continue;
                    Size terms = MIN(per_word, B.count - w * per_word);
                    memset(basis + terms * K->degree, 0, (64 - terms * K->degree) * STRIP_BYTES);
                    for (Size j = 0; j < terms; j++) {
                        ISA(load_folded)(basis + j * K->degree, B.at + (w * per_word + j) * B.stride + left, bytes, folded.lane);
                        ISA(multiples)(basis + j * K->degree, &folded);
                    }
                    ISA(add_selected)(sums, selectors + (w - first) * rows, rows, basis, tables);
                }
                for (int fold = 0; fold * STRIP_BYTES < bytes; fold++) {
                    Rows out = {C.at + top * C.stride + left + fold * STRIP_BYTES, rows, bytes - fold * STRIP_BYTES, C.stride};
                    ISA(add_unfolded)(out, sums, fold * folded.lane, mask);
                }
            }
        }
}

/* Exchange each row of S that is independent of those before it for its first free column c.
   Then owners[c] is that row, and M[c] is what it has become. Returns the product of the pivots. */
INLINE Word ISA(exchange_in)(Rows S, Size width, const BinaryField *K, Strip *M, Size *owners, int lane) {
    Strip is_free, row, multiples[MAX_DEGREE];
    Size pivots[STRIP_BITS], terms[STRIP_BITS], rank = 0, leftmost = 0;
    Word factors[STRIP_BYTES], is_pivot[STRIP_WORDS] = {0}, det = 1, entry_mask = ((Word)1 << K->degree) - 1;
    int degree = lane == 1 ? 1 : K->degree;
    memset(&is_free, 0, STRIP_BYTES), memset(&row, 0, STRIP_BYTES);
    for (Size c = 0; c < width; c++) owners[c] = -1, add_entry(&is_free, c, entry_mask, lane);
    for (Size i = 0; i < S.count && rank < width; i++) {
        memcpy(&row, S.at + i * S.stride, S.bytes);
        if (is_zero_strip(&row)) continue;
        Size count = 0;
        if (lane == 1)
            for (Size w = 0; w < S.bytes / 8; w++)
                for (Word bits = ((AnyWord *)&row)[w] & is_pivot[w]; bits; bits &= bits - 1)
                    terms[count++] = 64 * w + __builtin_ctzll(bits);
        else for (Size r = 0; r < rank; r++) {
            terms[count] = pivots[r], factors[count] = get_entry(&row, pivots[r], lane);
            count += factors[count] != 0;
        }
        Strip sum = {{{0}}}, reduced, rest;
        for (int b = degree; b--;) { /* Horner's rule in z */
            for (Size t = 0; t < count; t++) ISA(add_if)(&sum, M + terms[t], lane == 1 ? 1 : factors[t] >> b);
            if (b) ISA(times_z)(&sum, &sum, K);
        }
        EACH_PART {
            reduced.parts[part] = sum.parts[part] ^ (row.parts[part] & is_free.parts[part]);
            rest.parts[part] = reduced.parts[part] & is_free.parts[part];
        }
        if (is_zero_strip(&rest)) continue;
        Size c = leftmost;
        while (!get_entry(&rest, c, lane)) c++;
        Word value = get_entry(&rest, c, lane), inverse = binary_inverse(value, K);
        add_entry(&reduced, c, value ^ 1, lane);
        multiples[0] = reduced, ISA(multiples)(multiples, K);
        memset(M + c, 0, STRIP_BYTES);
        for (int b = 0; b < degree; b++) ISA(add_if)(M + c, multiples + b, inverse >> b);
        multiples[0] = M[c], add_entry(multiples, c, 1, lane), ISA(multiples)(multiples, K);
        for (Size r = 0; r < rank; r++) {
            Word factor = get_entry(M + pivots[r], c, lane);
            Strip changed = M[pivots[r]];
            for (int b = 0; b < degree; b++) ISA(add_if)(&changed, multiples + b, factor >> b);
            M[pivots[r]] = changed;
        }
        owners[c] = i, pivots[rank++] = c, det = binary_times(det, value, K);
        add_entry(&is_free, c, entry_mask, lane), add_entry(is_pivot, c, 1, 1);
        while (leftmost < width && owners[leftmost] >= 0) leftmost++;
    }
    return det;
}

static TARGET Word ISA(exchange)(Rows S, Size width, const BinaryField *K, void *M, Size *owners) {
    if (K->lane == 1) return ISA(exchange_in)(S, width, K, M, owners, 1);
    if (K->lane == 8) return ISA(exchange_in)(S, width, K, M, owners, 8);
    return ISA(exchange_in)(S, width, K, M, owners, 16);
}

/* Blocks of 64 x 64 bits are transposed by swapping ever smaller quarters, a strip of them at once. */
static TARGET void ISA(transpose_bits)(Rows out, Rows A) {
    static const Word masks[6] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                  0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};
    Strip block[64];
    for (Size left = 0; left < A.bytes; left += STRIP_BYTES)
        for (Size top = 0; top < A.count; top += 64) {
            Size bytes = MIN(STRIP_BYTES, A.bytes - left), rows = MIN(64, A.count - top);
            if (bytes < STRIP_BYTES || rows < 64) memset(block, 0, sizeof block);
            for (Size i = 0; i < rows; i++) memcpy(block + i, A.at + (top + i) * A.stride + left, bytes);
            for (int level = 0, step = 1; level < 6; level++, step *= 2)
                for (int i = 0; i < 64; i = (i + step + 1) & ~step) EACH_PART {
                    Vector moved = ((block[i].parts[part] >> step) ^ block[i + step].parts[part]) & masks[level];
                    block[i].parts[part] ^= moved << step, block[i + step].parts[part] ^= moved;
                }
            for (Size j = 0; j < MIN(8 * bytes, out.count - 8 * left); j++)
                memcpy(out.at + (8 * left + j) * out.stride + top / 8, (char *)(block + j % 64) + j / 64 * 8, 8);
        }
}

static const BinaryLoops ISA(binary_loops) = {ISA(binary_product), ISA(exchange), ISA(transpose_bits)};

#undef Vector
#undef Strip
#undef PARTS
#undef EACH_PART
#undef INLINE
#undef ISA
#undef TARGET
#undef LANES
