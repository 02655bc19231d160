"""Series whose means move when volatility or correlations do. Errors are [..., series, row]."""

import numpy as np

from svarbp_core.arrays import Floats
from svarbp_core.svar.changes.equations import OUTLIER, TAILS, whitening
from svarbp_core.svar.changes.questions import Question


def size_scores(errors: Floats) -> Floats:
    """The absolute errors over their mean, whose likelihood is that of Laplace errors.

    They are capped, so that one outlier cannot pass for a turbulent regime. The cap is found in
    rounds, because a huge outlier inflates the mean itself.
    """
    sizes, length = np.abs(errors, order="C"), errors.shape[-1]
    for _ in range(3):
        np.minimum(sizes, OUTLIER / length * sizes.sum(axis=-1, keepdims=True), out=sizes)
    mean = sizes.sum(axis=-1, keepdims=True) / length
    floor = 1e-9 * mean + 1e-300
    return (sizes + floor) / (mean + floor)


def covariance_scores(errors: Floats) -> tuple[Floats, Floats]:
    """The whitened scores of a Student likelihood for the covariance matrix, and the same less
    what a change in the series' volatility would move: those for the correlations."""
    x, root, white, weights = _student_fit(errors)
    scores, scales = _products(white, weights), _orthonormal(x * (root @ (white * weights)))
    return scores, scores - scores @ scales.mT @ scales


def matrix_scores(errors: Floats) -> tuple[Floats, Floats, Floats]:
    """The first of `covariance_scores`, the whitened errors, and each row's weight."""
    white, weights = _student_fit(errors)[2:]
    return _products(white, weights), white, weights


def _products(white: Floats, weights: Floats) -> Floats:
    n, length = white.shape[-2:]
    damped, (rows, columns) = white * weights, np.tril_indices(n, -1)
    products = damped.take(rows, axis=-2) * white.take(columns, axis=-2)
    products -= products.mean(axis=-1, keepdims=True)
    products /= np.sqrt(np.vecdot(products, products))[..., None]
    return np.concatenate([_orthonormal(damped * white), products], axis=-2) * np.sqrt(length)


def damped_errors(errors: Floats) -> Floats:
    """The whitened errors with the weights of a Student likelihood, which thin their tails."""
    white, weights = _student_fit(errors)[2:]
    return white * np.sqrt(weights)


def _student_fit(errors: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The errors in units of their mean size, the matrix that whitens them, the result, and each
    row's weight."""
    x = np.divide(errors, np.abs(errors).mean(axis=-1, keepdims=True), order="C")
    weights = _student_weights(x)
    for _ in range(2):
        values, vectors = np.linalg.eigh((x * weights) @ x.mT / x.shape[-1])
        root = vectors / np.sqrt(values.clip(1e-14))[..., None, :] @ vectors.mT
        white = root @ x
        weights = _student_weights(white)
    return x, root, white, weights


def scores_of(question: Question, errors: Floats) -> Floats:
    if question.kind == "volatility":
        return size_scores(errors[..., question.series, :])
    return covariance_scores(errors)[question.kind == "correlation"]


def _student_weights(white: Floats) -> Floats:
    return (TAILS + white.shape[-2]) / (TAILS + (white * white).sum(axis=-2, keepdims=True))


def _orthonormal(rows: Floats) -> Floats:
    rows -= rows.mean(axis=-1, keepdims=True)
    return whitening(rows) @ rows
