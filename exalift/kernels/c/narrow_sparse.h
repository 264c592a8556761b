/* Sparse determinants, one prime in each lane. A part of narrow.h, under its bounds. */

#define EACH UNROLLED for (int g = 0; g < GROUP; g++)

/* Eliminate row by row, modulo the primes from `first` on; the last one fills the spare lanes.
 * GROUP vectors go together, to share the indices and to overlap their divisions. */
INLINE void ISA(sparse_group)(const Schedule *s, Size first, Vector (*row)[GROUP], Vector (*upper)[GROUP]) {
    Vector zero = {0}, p[GROUP], reciprocal[GROUP], top[GROUP], bottom[GROUP], factor[GROUP];
    const int64_t *column = s->columns;
    double moduli[GROUP * LANES];
    for (int l = 0; l < GROUP * LANES; l++) moduli[l] = s->moduli[MIN(first + l, s->primes - 1)];
    memcpy(p, moduli, sizeof p);
    EACH reciprocal[g] = 1 / p[g], top[g] = bottom[g] = zero + 1;
    for (Size i = 0; i < s->n; i++) {
        Size k, end = s->starts[i + 1], terms = 0;
        for (k = s->starts[i]; k < end; k++) {
            Size source = s->sources[k];
            if (source < 0 || !s->stride) EACH row[column[k]][g] = zero + (source < 0 ? 0 : s->values[source]);
            else for (int l = 0; l < GROUP * LANES; l++)
                row[column[k]][l / LANES][l % LANES] = s->values[MIN(first + l, s->primes - 1) * s->stride + source];
        }
        for (k = s->starts[i]; column[k] < i; k++) {
            Size j = column[k], length = s->offsets[j + 1] - s->offsets[j];
            Vector (*pivot)[GROUP] = upper + s->offsets[j];
            const int64_t *places = column + s->starts[j + 1] - length;
            EACH factor[g] = vnear(row[j][g], p[g], reciprocal[g]);
            if (!s->divides[j] || terms == MAX_TERMS) {
                for (Size c = k + 1; c < end; c++) EACH row[column[c]][g] = vnear(row[column[c]][g], p[g], reciprocal[g]);
                terms = 0;
            }
            if (!s->divides[j]) { /* the row is multiplied by the pivot instead */
                for (Size c = k + 1; c < end; c++) EACH row[column[c]][g] *= pivot[0][g];
                EACH bottom[g] = vnear(bottom[g] * pivot[0][g], p[g], reciprocal[g]);
                terms++;
            }
            for (Size c = 1; c < length; c++) {
                Vector *target = row[places[c]];
                EACH target[g] -= factor[g] * pivot[c][g];
            }
            terms++;
        }
        Vector (*own)[GROUP] = upper + s->offsets[i];
        for (Size c = k; c < end; c++) EACH own[c - k][g] = vnear(row[column[c]][g], p[g], reciprocal[g]);
        EACH top[g] = vnear(top[g] * own[0][g], p[g], reciprocal[g]);
        if (!s->divides[i]) continue;
        EACH factor[g] = vnear(ISA(invert)(own[0][g], p[g]), p[g], reciprocal[g]);
        for (Size c = 1; c < end - k; c++) EACH own[c][g] = vnear(own[c][g] * factor[g], p[g], reciprocal[g]);
    }
    EACH top[g] *= vnear(ISA(invert)(bottom[g], p[g]), p[g], reciprocal[g]);
    for (int l = 0; l < GROUP * LANES && first + l < s->primes; l++)
        s->dets[first + l] = symmetric(top[l / LANES][l % LANES], s->moduli[first + l], 1 / s->moduli[first + l]);
}

TARGET static void ISA(sparse_dets)(const Schedule *s, double *work) {
    Vector (*row)[GROUP] = (Vector (*)[GROUP])work;
    for (Size first = 0; first < s->primes; first += GROUP * LANES) ISA(sparse_group)(s, first, row, row + s->n);
}

#undef EACH
