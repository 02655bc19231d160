"""The compiled loops of the tests. Each takes a batch of samples as [sample, column, row]."""

import numpy as np
from numba import njit

from svarbp_core.arrays import Floats, Integers

_SINGULAR = 1e-8  # a direction with a smaller share in some rows cannot be estimated there
_kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


@_kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for t in range(len(a)):
        total += a[t] * b[t]
    return total


@_kernel
def _residualise(values: Floats, basis: Floats, count: int) -> float:
    """Takes the first rows of an orthonormal basis out, and returns the sum of squares left."""
    for j in range(count):
        other = basis[j]
        weight = _dot(values, other)
        for t in range(len(values)):
            values[t] -= weight * other[t]
    return _dot(values, values)


@_kernel
def _mean_gains(columns: Floats, q: int, spans: Integers, sums: Floats, out: Floats) -> None:
    """Of a step in the first of q orthonormal regressors, for the responses that follow them."""
    for t in range(columns.shape[1]):
        for j in range(len(columns)):
            sums[t + 1, j] = sums[t, j] + columns[0, t] * columns[j, t]
    for p in range(len(spans)):
        first, last = sums[spans[p, 0]], sums[spans[p, 1]]
        variance = last[0] - first[0]
        for j in range(q):
            variance -= (last[j] - first[j]) ** 2
        for j in range(q, len(columns)):
            out[p] += (last[j] - first[j]) ** 2 / max(variance, 1e-14)


@_kernel
def _slope_gains(columns: Floats, q: int, edges: Integers, places: Integers, out: Floats) -> None:
    """out[the first, the first two or all of q orthonormal regressors; span].

    With G = Σxx' and S = Σxe within a span, freeing all coefficients there gains
    S'G⁻¹S + S'(I − G)⁻¹S, and freeing the leading ones gains S'(G − G²)⁻¹S over their rows.
    """
    size, count, two = len(columns), len(places), min(1, q - 1)
    work, sums = np.empty((size, q, 2 * count)), np.zeros(len(edges))
    for i in range(size):
        for j in range(min(i + 1, q)):
            left, right, total = columns[i], columns[j], 0.0
            for g in range(1, len(edges)):
                for t in range(np.uint64(edges[g - 1]), np.uint64(edges[g])):
                    total += left[t] * right[t]
                sums[g] = total
            for p in range(count):
                work[i, j, p] = sums[places[p, 1]] - sums[places[p, 0]]
                work[i, j, count + p] = total - work[i, j, p]
    for p in range(count):
        a, b, c = work[0, 0, p], work[two, 0, p], work[two, two, p]
        for j in range(q):
            first, second = work[j, 0, p], work[max(j, two), min(j, two), p]
            a, b, c = a - first * first, b - first * second, c - second * second
        inverse = 1 / a if a > _SINGULAR else 0.0
        rest = c - b * b * inverse
        for i in range(q, size):
            further = work[i, two, p] - b * inverse * work[i, 0, p]
            out[0, p] += work[i, 0, p] ** 2 * inverse
            out[1, p] += further**2 / rest if rest > _SINGULAR else 0.0
        out[1, p] += out[0, p]
    factor = np.empty(2 * count)
    for j in range(q):  # Gaussian elimination in all spans at once
        for i in range(j + 1, size):
            pivot, lead = work[j, j], work[i, j]
            for p in range(2 * count):
                factor[p] = lead[p] / pivot[p] if pivot[p] > _SINGULAR else 0.0
            for later in range(j + 1, min(i + 1, q)):
                entries, other = work[i, later], work[later, j]
                for p in range(2 * count):
                    entries[p] -= factor[p] * other[p]
            for p in range(count * (i >= q)):
                out[2, p] += factor[p] * lead[p] + factor[count + p] * lead[count + p]


@_kernel
def regression_gains(
    samples: Floats, q: int, mean_spans: Integers, edges: Integers, places: Integers, tails: float
) -> tuple[Floats, Floats]:
    """The shares of the residual sum of squares that freeing coefficients in a span takes off.

    The first q columns are regressors and the rest responses; `samples` is overwritten. The mean's
    shares are [sample, span], from least squares. The slopes' are [sample, 3, span] as in
    `_slope_gains`, from the responses' Student scores; their spans run between `edges[places]`.
    """
    size, length = samples.shape[1], samples.shape[2]
    means = np.zeros((len(samples), len(mean_spans)))
    slopes = np.zeros((len(samples), 3, len(places)))
    sums, damping = np.zeros((length + 1, size)), np.empty(length)
    for b in range(len(samples)):
        columns = samples[b]
        for j in range(q):
            column = columns[j]
            before = _dot(column, column)
            left = _residualise(column, columns, j)
            scale = 1 / np.sqrt(left) if left > 1e-20 * before else 0.0
            for t in range(length):
                column[t] *= scale
        for t in range(length):
            damping[t] = tails
        total = 0.0
        for i in range(q, size):
            column = columns[i]
            total += _residualise(column, columns, q)
            for t in range(length):
                damping[t] += column[t] * column[t]
        if len(mean_spans):
            _mean_gains(columns, q, mean_spans, sums, means[b])
            for p in range(len(mean_spans)):
                means[b, p] /= total
        if len(places):
            total = 0.0
            for i in range(q, size):
                column = columns[i]
                for t in range(length):
                    column[t] /= np.sqrt(damping[t])
                total += _residualise(column, columns, q)
            _slope_gains(columns, q, edges, places, slopes[b])
            for kind in range(3):
                for p in range(len(places)):
                    slopes[b, kind, p] /= total
    return means, slopes


@_kernel
def score_gains(
    scores: Floats, orders: Integers, spans: Integers, sizes: bool, every: Integers
) -> Floats:
    """[sample, span]: the statistic for a shift in the mean of the scores, with rows in `orders`.

    For centred and whitened scores it is the sum of squares that the shift explains. For one
    column of `sizes` with mean 1 it is the likelihood ratio of exponential variables. That is
    computed for the spans marked in `every`, and for others only if it may be the largest since.
    One sample of scores, or one order, serves for all.
    """
    count, length = scores.shape[1], scores.shape[2]
    out = np.zeros((max(len(scores), len(orders)), len(spans)))
    sums, best = np.zeros((length + 1, count)), 0.0
    for b in range(len(out)):
        sample, order = scores[b % len(scores)], orders[b % len(orders)]
        for t in range(length):
            row = np.uint64(order[t])
            for c in range(count):
                sums[t + 1, c] = sums[t, c] + sample[c, row]
        for p in range(len(spans)):
            first, last, again = np.uint64(spans[p, 0]), np.uint64(spans[p, 1]), spans[p, 2]
            inside = float(spans[p, 1] - spans[p, 0] + length - again)
            outside = length - inside
            if sizes:
                own = sums[last, 0] - sums[first, 0] + length - sums[again, 0]
                one, other = min(own, inside), min(length - own, outside)
                best = 0.0 if every[p] else best
                if (own - inside) ** 2 * (one + other) > best * one * other:  # an upper bound
                    ratio = np.log(own / inside), np.log((length - own) / outside)
                    out[b, p] = max(-2 * (inside * ratio[0] + outside * ratio[1]), 0.0)
                    best = max(best, out[b, p])
            else:
                total = 0.0
                for c in range(count):
                    total += (sums[last, c] - sums[first, c] - sums[again, c]) ** 2
                out[b, p] = total * length / (inside * outside)
    return out


@_kernel
def shift_dependence(scores: Floats, spans: Integers, lags: int) -> Floats:
    """For each sample and its span, the long-run over the short-run variance of the scores in the
    direction of their shift. It is net of that shift, or it would grow with the break."""
    count, length = scores.shape[1], scores.shape[2]
    out, step, series = np.empty(len(scores)), np.empty(length), np.empty(length)
    for b in range(len(scores)):
        share = (spans[b, 1] - spans[b, 0] + length - spans[b, 2]) / length
        for t in range(length):
            step[t] = (spans[b, 0] <= t < spans[b, 1] or t >= spans[b, 2]) - share
            series[t] = 0.0
        for c in range(count):
            column = scores[b, c]
            weight = _dot(column, step)
            for t in range(length):
                series[t] += weight * column[t]
        mean, slope = series.sum() / length, _dot(series, step) / _dot(step, step)
        for t in range(length):
            series[t] -= mean + slope * step[t]
        products = 0.0
        for lag in range(1, lags + 1):
            products += _dot(series[lag:], series)
        out[b] = max(1 + 2 * (products / _dot(series, series) + 2 * lags / length), 1.0)
    return out
