/* One sparse elimination at many points. A part of narrow.h, under its bounds: every product is
 * reduced at once. replay.py documents it. A row of W or X has `vectors` vectors of points. */

INLINE void ISA(subtract_products)(Vector *x, const Vector *a, const Vector *b, Size vectors, Vector p,
                                   Vector reciprocal) {
    for (Size v = 0; v < vectors; v++) x[v] = vnear(x[v] - a[v] * b[v], p, reciprocal);
}

INLINE void ISA(multiply_points)(Vector *x, const Vector *a, Size vectors, Vector p, Vector reciprocal) {
    for (Size v = 0; v < vectors; v++) x[v] = vnear(x[v] * a[v], p, reciprocal);
}

/* Invert in place with one Euclid in each lane (Montgomery's trick). A zero counts as 1. */
INLINE void ISA(invert_points)(Vector *x, Vector *before, Size vectors, Vector p, Vector reciprocal) {
    Vector zero = {0}, one = zero + 1, running = one;
    for (Size v = 0; v < vectors; v++) {
        x[v] += (Vector)((Mask)one & (x[v] == zero));
        before[v] = running, running = vnear(running * x[v], p, reciprocal);
    }
    running = vnear(ISA(invert)(running, p), p, reciprocal);
    for (Size v = vectors; v--;) {
        Vector inverse = vnear(running * before[v], p, reciprocal);
        running = vnear(running * x[v], p, reciprocal), x[v] = inverse;
    }
}

TARGET static void ISA(replay)(const Replay *r, double modulus) {
    const int64_t *start = r->starts, *column = r->columns, *diagonal = r->diagonal;
    Size vectors = r->points / LANES, wide = r->sides * vectors, *place = r->places;
    Vector zero = {0}, p = zero + modulus, reciprocal = 1 / p;
    Vector *W = (Vector *)r->W, *X = (Vector *)r->X, *dets = (Vector *)r->dets;
    for (Size i = 0; i < r->n; i++) {
        for (Size k = start[i]; k < start[i + 1]; k++) place[column[k]] = k;
        for (Size k = start[i]; k < diagonal[i]; k++) {
            Size j = column[k];
            Vector *factor = W + k * vectors;
            ISA(multiply_points)(factor, W + diagonal[j] * vectors, vectors, p, reciprocal);
            for (Size u = diagonal[j] + 1; u < start[j + 1]; u++)
                ISA(subtract_products)(W + place[column[u]] * vectors, factor, W + u * vectors, vectors, p, reciprocal);
            for (Size c = 0; c < wide; c += vectors)
                ISA(subtract_products)(X + i * wide + c, factor, X + j * wide + c, vectors, p, reciprocal);
        }
        ISA(multiply_points)(dets, W + diagonal[i] * vectors, vectors, p, reciprocal);
        ISA(invert_points)(W + diagonal[i] * vectors, (Vector *)r->scratch, vectors, p, reciprocal);
    }
    for (Size i = r->n; i--;)
        for (Size c = 0; c < wide; c += vectors) {
            Vector *x = X + i * wide + c;
            for (Size u = diagonal[i] + 1; u < start[i + 1]; u++)
                ISA(subtract_products)(x, W + u * vectors, X + column[u] * wide + c, vectors, p, reciprocal);
            ISA(multiply_points)(x, W + diagonal[i] * vectors, vectors, p, reciprocal);
        }
    ISA(reduce)(r->X, r->n * r->sides * r->points, modulus);
    ISA(reduce)(r->dets, r->points, modulus);
}
