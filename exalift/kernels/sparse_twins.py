"""The sparse loops in Python: the oracle for the native ones, and their stand-in for any prime.

A matrix comes by rows: row i has `columns[starts[i]:starts[i + 1]]`, in increasing order.
Residues are in [0, p), as uint64 or as objects.
"""

import heapq

import numpy as np

from exalift.kernels.arrays import Array

#: Fewer rows or columns than this are not worth a dense elimination.
SMALLEST_TAIL = 32


def sparse_eliminate(
    starts: Array,
    columns: Array,
    values: Array,
    width: int,
    p: int,
    in_order: bool,
    largest_tail: int,
    most_stored: int,
) -> tuple[Array, Array, Array]:
    """Eliminate in an order that keeps fill low, or else column by column if `in_order`.

    Returns three flat lists of triples: the pivots (row, column, value) in order; the operations
    (row, pivot row, multiple subtracted); and all that is left in the rows (row, column, value).
    Stops early once the rest is dense and has at most `largest_tail` places, or once more than
    `most_stored` entries are held. The native loop may choose other pivots.
    """
    bounds, pairs = starts.tolist(), list(zip(columns.tolist(), values.tolist(), strict=True))
    rows = [
        {j: a for j, a in pairs[bounds[i] : bounds[i + 1]] if a} for i in range(len(bounds) - 1)
    ]
    holders: list[set[int]] = [set() for _ in range(width)]
    for i, row in enumerate(rows):
        for j in row:
            holders[j].add(i)

    def urgency(j: int) -> tuple[int, int]:
        return 0 if in_order else len(holders[j]), j

    queue = sorted(map(urgency, range(width)))
    live_rows, live_columns = sum(map(bool, rows)), sum(map(bool, holders))
    stored = sum(map(len, rows))
    pivots: list[int] = []
    lower: list[int] = []
    while queue and stored <= most_stored:
        key = heapq.heappop(queue)
        if not holders[c := key[1]] or key != urgency(c):
            continue
        r = min(holders[c], key=lambda i: len(rows[i]))
        pivot, area = rows[r], live_rows * live_columns
        is_dense = 400 * (len(pivot) - 1) * (len(holders[c]) - 1) > area
        if is_dense and min(live_rows, live_columns) >= SMALLEST_TAIL and area <= largest_tail:
            break
        pivots += r, c, pivot.pop(c)
        inverse = pow(pivots[-1], -1, p)
        for i in holders[c] - {r}:
            row = rows[i]
            factor = row.pop(c) * inverse % p
            lower += i, r, factor
            stored -= len(row)
            for j, a in pivot.items():
                if value := (row.get(j, 0) - factor * a) % p:
                    row[j] = value
                    holders[j].add(i)
                else:
                    del row[j]
                    holders[j].remove(i)
            stored, live_rows = stored + len(row), live_rows - (not row)
        holders[c].clear()
        live_rows, live_columns = live_rows - 1, live_columns - 1
        for j in pivot:
            holders[j].remove(r)
            live_columns -= not holders[j]
            heapq.heappush(queue, urgency(j))
    upper = [number for i, row in enumerate(rows) for j, a in row.items() for number in (i, j, a)]
    kind = values.dtype
    return np.array(pivots, kind), np.array(lower, kind), np.array(upper, kind)


def sparse_sweep(
    targets: Array, scales: Array, starts: Array, sources: Array, weights: Array, X: Array, p: int
) -> None:
    """For each step t in turn, add weighted rows to X[targets[t]], and then scale that row.

    Its terms are `weights[k] * X[sources[k]]` for k from `starts[t]` up to `starts[t + 1]`.
    """
    span, bounds = slice(starts[0], starts[-1]), (starts - starts[0]).tolist()
    terms = list(zip(sources[span].tolist(), weights[span].tolist(), strict=True))
    is_column = X.shape[1] == 1
    rows = X[:, 0].tolist() if is_column else list(X.astype(object))
    for t, (i, scale) in enumerate(zip(targets.tolist(), scales.tolist(), strict=True)):
        total = rows[i]
        for j, weight in terms[bounds[t] : bounds[t + 1]]:
            total = total + weight * rows[j]
        rows[i] = total * scale % p
    X[...] = np.array(rows, X.dtype).reshape(X.shape)


def sparse_multiply(
    starts: Array, columns: Array, values: Array, V: Array, moduli: Array, out: Array
) -> None:
    """Add the matrix with the entries `values[s]` times V[s] to out[s], modulo `moduli[s]`.

    All are floats of at most 2^22 in size, and one row of values or one modulus serves every s.
    The sums are left below 2^52, but not reduced.
    """
    used, p = np.flatnonzero(np.diff(starts)), moduli[:, None, None]
    step = max(1, (1 << 20) // max(1, len(V) * len(columns)))
    for j in range(0, V.shape[2] if len(used) else 0, step):
        terms = values[:, :, None] * V[:, :, j : j + step].take(columns, axis=1)
        terms -= p * np.rint(terms / p)  # so 2^29 of them may be added
        out[:, used, j : j + step] += np.add.reduceat(terms, starts[used], axis=1)


def sparse_spanned(starts: Array, columns: Array, width: int, joins: Array, spanned: Array) -> None:
    """Mark each row that cannot be matched with columns together with the earlier rows that join.

    If those are independent, it is then a combination of them, whatever the values are.
    """
    bounds, flat = starts.tolist(), columns.tolist()
    owner, own = [-1] * width, [-1] * len(joins)
    closed: set[int] = set()  # what a failed search saw leads to no free column, ever
    for root in range(len(joins)):
        queue, found = [root], -1
        reached: dict[int, int] = {}
        for i in queue:
            fresh = [
                j for j in flat[bounds[i] : bounds[i + 1]] if not (j in reached or j in closed)
            ]
            reached.update(dict.fromkeys(fresh, i))
            if (found := next((j for j in fresh if owner[j] < 0), -1)) >= 0:
                break
            queue += [owner[j] for j in fresh]
        else:
            closed.update(reached)
        spanned[root] = found < 0
        while joins[root] and found >= 0:
            owner[found] = i = reached[found]
            own[i], found = found, own[i]


def sparse_blocks(starts: Array, columns: Array, owners: Array, blocks: Array) -> bool:
    """Find the finest block triangular form of a square pattern, or return False if it is singular.

    Column j is matched with the row `owners[j]`, which has an entry in it. A row has entries only
    in columns whose owners are in its own block or in one with a lower number.
    References: Pothen and Fan, ACM TOMS 16 (1990), 303-324; Tarjan, SIAM J. Comput. 1 (1972).
    """
    bounds, flat = starts.tolist(), columns.tolist()
    rows = [flat[bounds[i] : bounds[i + 1]] for i in range(len(bounds) - 1)]
    if (owner := _matching(rows)) is None:
        return False
    owners[:], blocks[:] = owner, _components([[owner[j] for j in row] for row in rows])
    return True


def _matching(rows: list[list[int]]) -> list[int] | None:
    owner, own = [-1] * len(rows), [-1] * len(rows)
    ahead = [iter(row) for row in rows]  # a column that has an owner keeps having one
    while roots := [i for i, j in enumerate(own) if j < 0]:
        marked: set[int] = set()
        for root in roots:
            path = [(root, iter(rows[root]))]
            while path:
                i, rest = path[-1]
                if (free := next((j for j in ahead[i] if owner[j] < 0), -1)) >= 0:
                    for row, _ in reversed(path):
                        owner[free] = row
                        own[row], free = free, own[row]
                    break
                if (other := next((owner[j] for j in rest if owner[j] not in marked), -1)) >= 0:
                    marked.add(other)
                    path.append((other, iter(rows[other])))
                else:
                    path.pop()
        if all(own[root] < 0 for root in roots):
            return None
    return owner


def _components(edges: list[list[int]]) -> list[int]:
    index, low, block, at = ([value] * len(edges) for value in (0, 0, -1, 0))
    visited = count = 0
    unfinished: list[int] = []
    for root in range(len(edges)):
        path = [] if index[root] else [root]
        while path:
            if not index[i := path[-1]]:
                index[i] = low[i] = visited = visited + 1
                unfinished.append(i)
            if at[i] == len(edges[i]):
                path.pop()
                if low[i] == index[i]:
                    while block[i] < 0:
                        block[unfinished.pop()] = count
                    count += 1
            elif not index[other := edges[i][at[i]]]:
                path.append(other)
            else:
                at[i] += 1
                if block[other] < 0:
                    low[i] = min(low[i], low[other])
    return block


def sparse_fill(
    starts: Array, columns: Array, filled_starts: Array, most: int, most_updates: int
) -> bytes | None:
    """Find the places that elimination down the diagonal fills, whatever the values are.

    Returns their columns as int64, or None past `most` places or `most_updates` updates.
    """
    right: list[list[int]] = []
    filled: list[int] = []
    for i in range(len(starts) - 1):
        filled_starts[i], row = len(filled), set(columns[starts[i] : starts[i + 1]].tolist())
        waiting = [j for j in row if j < i]
        while waiting:
            gained = right[waiting.pop()]
            waiting += [j for j in gained if j < i and j not in row]
            row.update(gained)
            most_updates -= len(gained)
        filled += sorted(row)
        right.append([j for j in row if j > i])
        if len(filled) > most or most_updates < 0:
            return None
    filled_starts[-1] = len(filled)
    return np.array(filled, np.int64).tobytes()


def sparse_dets(
    starts: Array, columns: Array, sources: Array, divides: Array, values: Array, moduli: Array
) -> bytes:
    """Eliminate down the diagonal of a filled pattern. Return a float det A for each narrow prime.

    Place k holds `values[:, sources[k]]`, or zero if that source is negative. The result is 0 where
    a pivot is. Row i is divided by its pivot if `divides[i]`; else the rows that it is subtracted
    from are multiplied by that. Residues are symmetric.
    """
    p, n = moduli.astype(np.int64), len(starts) - 1
    entries = np.vstack([values.T.astype(np.int64) % p, 0 * p])  # the last row is for source -1
    row, top, bottom = np.zeros((n, len(p)), np.int64), 1 % p, 1 % p
    upper: list[tuple[Array, Array]] = []

    def inverse(a: Array) -> Array:
        return np.array([x and pow(x, -1, q) for x, q in zip(a.tolist(), p.tolist(), strict=True)])

    for i in range(n):
        places = columns[starts[i] : starts[i + 1]]
        row[places] = entries[np.maximum(sources[starts[i] : starts[i + 1]], -1)]
        for j in places[places < i].tolist():
            (others, pivot), factor = upper[j], row[j].copy()
            if not divides[j]:
                row[places], bottom = row[places] * pivot[0] % p, bottom * pivot[0] % p
            row[others] = (row[others] - factor * pivot) % p
        own, top = places[places >= i], top * row[i] % p
        upper.append((own, row[own] * inverse(row[i]) % p if divides[i] else row[own]))
    dets = top * inverse(bottom) % p
    return bytes(np.where(2 * dets > p, dets - p, dets).astype(np.float64).tobytes())
