"""The compiled steps of both samplers. Their random numbers come as arguments.

A *path* is a random walk, [period, state]. Its *moves* are its first value and then its changes.
`steps` counts the periods since the row before, which is more than one after a hole and zero at
the first row. A *root* of a covariance is lower triangular, or one column if it is diagonal.
"""

import numpy as np
from numba import njit

from svarbp_core.arrays import Floats

_kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})


@_kernel
def _factor(matrix: Floats) -> None:
    """Overwrite the lower triangle with the Cholesky factor, which is NaN if there is none."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            total = matrix[i, j]
            for c in range(j):
                total -= matrix[i, c] * matrix[j, c]
            matrix[i, j] = np.sqrt(total) if i == j else total / matrix[j, j]


@_kernel
def draw_path(
    rows: Floats,
    values: Floats,
    variances: Floats,
    steps: Floats,
    centre: Floats,
    start_root: Floats,
    step_root: Floats,
    normals: Floats,
) -> tuple[Floats, Floats, float]:
    """A path and its moves, given values[t, j] = rows[t, j] · path[t] + independent errors; and
    the log likelihood of the values over all paths, up to a constant.

    The simulation smoother of Durbin and Koopman (2002), taking one observation at a time: a path
    from the prior, plus the smoothed path for what its own observations leave unexplained.
    `normals` are [period, state and then observation].
    """
    length, count, size = rows.shape
    diagonal = step_root.shape[1] == 1
    path, moves = np.empty((length, size)), np.empty((length, size))
    gains, surprises = np.empty((length, count, size)), np.empty((length, count))
    state, gain = np.empty(size), np.empty(size)  # the prior's path plus the filtered correction
    spread, start, step = np.empty((size, size)), np.empty((size, size)), np.empty((size, size))
    filtered, likelihood = np.empty(size), 0.0
    for i in range(size):
        state[i] = filtered[i] = centre[i]
        for j in range(size):
            first = later = 0.0
            for c in range(step_root.shape[1] if i == j or not diagonal else 0):
                first += start_root[i, c] * start_root[j, c]
                later += step_root[i, c] * step_root[j, c]
            spread[i, j], start[i, j], step[i, j] = first, first, later

    for t in range(length):
        root, weight = (step_root, np.sqrt(steps[t])) if t else (start_root, 1.0)
        for i in range(size):
            if diagonal:
                total = root[i, 0] * normals[t, i]
                spread[i, i] += steps[t] * step[i, i]
            else:
                total = 0.0
                for c in range(size):
                    total += root[i, c] * normals[t, c]
                    spread[i, c] += steps[t] * step[i, c]
            moves[t, i] = weight * total
            state[i] += weight * total
        for j in range(count):
            variance, error = variances[t, j], values[t, j]
            surprise = values[t, j] - np.sqrt(variance) * normals[t, size + j]
            for i in range(size):
                total = 0.0
                for c in range(size):
                    total += spread[i, c] * rows[t, j, c]
                gain[i] = total
                variance += total * rows[t, j, i]
                surprise -= state[i] * rows[t, j, i]
                error -= filtered[i] * rows[t, j, i]
            precision = 1 / variance
            likelihood += (np.log(precision) - error**2 * precision) / 2
            surprises[t, j] = surprise * precision
            for i in range(size):
                share = gains[t, j, i] = gain[i] * precision
                state[i] += share * surprise
                filtered[i] += share * error
                for c in range(size):
                    spread[i, c] -= share * gain[c]

    score = np.zeros(size)
    for t in range(length - 1, -1, -1):
        for j in range(count - 1, -1, -1):
            total = surprises[t, j]
            for i in range(size):
                total -= gains[t, j, i] * score[i]
            for i in range(size):
                score[i] += total * rows[t, j, i]
        covariance, weight = (step, steps[t]) if t else (start, 1.0)
        for i in range(size):
            total = 0.0
            if diagonal:
                total = covariance[i, i] * score[i]
            else:
                for c in range(size):
                    total += covariance[i, c] * score[c]
            moves[t, i] += weight * total
    for i in range(size):
        path[0, i] = moves[0, i] = moves[0, i] + centre[i]
    for t in range(1, length):
        for i in range(size):
            path[t, i] = path[t - 1, i] + moves[t, i]
    return path, moves, likelihood


@_kernel
def linearised(
    logs: Floats, log_variances: Floats, mixture: Floats, uniforms: Floats
) -> tuple[Floats, Floats]:
    """The logs of squared errors as normal observations of their log variances, with the variances
    of these observations (Kim, Shephard and Chib 1998). Each draws one normal of the `mixture`,
    whose rows are the weights, means and variances."""
    values, variances = np.empty(logs.shape), np.empty(logs.shape)
    count = mixture.shape[1]
    heights, slopes, chances = np.empty(count), np.empty(count), np.empty(count)
    for c in range(count):
        heights[c], slopes[c] = mixture[0, c] / np.sqrt(mixture[2, c]), -0.5 / mixture[2, c]
    for t in range(len(logs)):
        for j in range(logs.shape[1]):
            gap, total = logs[t, j] - log_variances[t, j], 0.0
            for c in range(count):
                total += heights[c] * np.exp(slopes[c] * (gap - mixture[1, c]) ** 2)
                chances[c] = total
            chosen = 0
            for c in range(count - 1):
                chosen += chances[c] < uniforms[t, j] * total
            values[t, j], variances[t, j] = logs[t, j] - mixture[1, chosen], mixture[2, chosen]
    return values, variances


@_kernel
def draw_step_root(
    scale: Floats, moves: Floats, steps: Floats, normals: Floats, squares: Floats
) -> Floats:
    """The root of an inverse-Wishart draw, whose scale is the prior's plus the moves' squares.

    It is C B⁻ᵀ, with C the root of that scale and B the upper triangular Bartlett factor that has
    `normals` above its diagonal and the roots of the χ² `squares` on it.
    """
    size = len(scale)
    root = scale.copy()
    for t in range(1, len(moves)):
        for i in range(size):
            weight = moves[t, i] / steps[t]
            for j in range(size):
                root[i, j] += weight * moves[t, j]
    _factor(root)
    for i in range(size):
        for j in range(size - 1, -1, -1):
            total = root[i, j] if j <= i else 0.0
            for c in range(j + 1, i + 1):
                total -= root[i, c] * normals[j, c]
            root[i, j] = total / np.sqrt(squares[j])
    return root


@_kernel
def _log_density(root: Floats, scale: float, freedom: float) -> float:
    """Of the root of an inverse-Wishart matrix with the scale `scale` I, up to a constant."""
    size, total = len(root), 0.0
    column = np.empty(size)  # of the root's inverse
    for j in range(size):
        total -= (freedom + j + 1) * np.log(root[j, j])
        for i in range(j, size):
            entry = 1.0 if i == j else 0.0
            for c in range(j, i):
                entry -= root[i, c] * column[c]
            column[i] = entry / root[i, i]
            total -= scale * column[i] ** 2 / 2
    return total


@_kernel
def interweave_root(
    path: Floats,
    root: Floats,
    values: Floats,
    variances: Floats,
    centre: Floats,
    scale: float,
    freedom: float,
    normals: Floats,
    uniforms: Floats,
) -> None:
    """Move each entry of the log variances' `root`, and their `path` with it (Yu and Meng 2011).

    The standardised walks stay. An entry is proposed from the likelihood of `values`, and accepted
    by its prior and that of the path's start, which is normal around `centre` with variance one.
    """
    length, size = path.shape
    walks = np.empty((length, size))
    for t in range(length):
        for i in range(size):
            total = path[t, i] - path[0, i]
            for c in range(i):
                total -= root[i, c] * walks[t, c]
            walks[t, i] = total / root[i, i]
    density = _log_density(root, scale, freedom)
    for i in range(size):
        for j in range(i + 1):
            weights = level = precision = score = 0.0
            for t in range(length):
                weights += 1 / variances[t, i]
                level += walks[t, j] / variances[t, i]
            level /= weights  # the path turns about its mean, which the data pin down
            for t in range(length):
                precision += (walks[t, j] - level) ** 2 / variances[t, i]
                score += (walks[t, j] - level) * (values[t, i] - path[t, i]) / variances[t, i]
            change = score / precision + normals[i, j] / np.sqrt(precision)
            old, start = root[i, j], path[0, i] - centre[i]
            root[i, j] += change
            proposed = _log_density(root, scale, freedom)  # NaN for a negative diagonal
            odds = proposed - density + (start**2 - (start - change * level) ** 2) / 2
            if np.log(uniforms[i, j]) < odds:
                density = proposed
                for t in range(length):
                    path[t, i] += change * (walks[t, j] - level)
            else:
                root[i, j] = old


@_kernel
def draw_rates(
    rows: Floats,
    values: Floats,
    variances: Floats,
    steps: Floats,
    moves: Floats,
    start_root: Floats,
    rates: Floats,
    spreads: Floats,
    normals: Floats,
    squares: Floats,
    uniforms: Floats,
) -> tuple[Floats, Floats]:
    """For one equation with independent walks: redraw `rates`, the standard deviations of their
    steps, in place. Returns the new path and the equation's errors.

    The start and the rates are normal around zero, the first `len(spreads)` rates with these
    variances; the other states do not move. The rates are drawn given the moves, and then with the
    start given the standardised walks, where they are coefficients of a regression. Each step
    mixes well where the other does not (Bitto and Frühwirth-Schnatter 2019).
    """
    length, size = moves.shape
    moving = len(spreads)
    both = size + moving
    walks, design = np.zeros((length, moving)), np.empty((length, both + 1))
    sums = np.zeros(moving)
    for t in range(1, length):
        for i in range(moving):
            sums[i] += moves[t, i] ** 2 / steps[t]
    for i in range(moving):
        proposed = sums[i] / squares[i]
        if np.log(uniforms[i]) < (rates[i, 0] ** 2 - proposed) / (2 * spreads[i]):
            rates[i, 0] = np.sqrt(proposed)
        sums[i] = 1 / rates[i, 0]
    for t in range(length):
        weight = 1 / np.sqrt(variances[t, 0])
        for i in range(size):
            design[t, i] = weight * rows[t, 0, i]
        for i in range(moving if t else 0):
            walks[t, i] = walks[t - 1, i] + moves[t, i] * sums[i]
        for i in range(moving):
            design[t, size + i] = design[t, i] * walks[t, i]
        design[t, both] = weight * values[t, 0]
    factor = np.dot(design.T, design)
    for i in range(both):
        factor[i, i] += 1 / (start_root[i, 0] ** 2 if i < size else spreads[i - size])
    _factor(factor)  # its last row is the half-solved mean
    drawn = np.empty(both)
    for i in range(both - 1, -1, -1):
        total = factor[both, i] + normals[i]
        for c in range(i + 1, both):
            total -= factor[c, i] * drawn[c]
        drawn[i] = total / factor[i, i]
    for i in range(moving):
        rates[i, 0] = abs(drawn[size + i])
    path, errors = np.empty((length, size)), np.empty((length, 1))
    for t in range(length):
        total = values[t, 0]
        for i in range(size):
            path[t, i] = drawn[i] + (drawn[size + i] * walks[t, i] if i < moving else 0.0)
            total -= path[t, i] * rows[t, 0, i]
        errors[t, 0] = total
    return path, errors
