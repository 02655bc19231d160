"""Whether several chains describe the same distribution (Vehtari et al. 2021)."""

import numpy as np
from scipy.special import ndtri

from svarbp_core.arrays import Floats


def diagnose(draws: Floats) -> tuple[Floats, Floats]:
    """R-hat and the effective number of draws of each quantity in [draw, chain, quantity].

    Each chain is cut in two, so that a trend within it shows, and ranks replace the values.
    """
    half = len(draws) // 2
    split = np.concatenate([draws[:half], draws[-half:]], axis=1)
    bulk, tails = _scores(split), _scores(np.abs(split - np.median(split, axis=(0, 1))))
    return np.maximum(_r_hat(bulk), _r_hat(tails)), _effective(bulk)


def _scores(draws: Floats) -> Floats:
    flat = draws.reshape(-1, draws.shape[2])
    scores, normal = (
        np.empty(flat.shape),
        ndtri((np.arange(len(flat)) + 5 / 8) / (len(flat) + 1 / 4)),
    )
    np.put_along_axis(scores, flat.argsort(axis=0), normal[:, None], axis=0)
    return scores.reshape(draws.shape)


def _variances(draws: Floats) -> tuple[Floats, Floats]:
    """Within the chains, and in all."""
    within = draws.var(axis=0, ddof=1).mean(axis=0)
    return within, within * (1 - 1 / len(draws)) + draws.mean(axis=0).var(axis=0, ddof=1)


def _r_hat(draws: Floats) -> Floats:
    within, total = _variances(draws)
    return np.sqrt(total / within)


def _effective(draws: Floats) -> Floats:
    """Autocorrelations are summed in pairs while these are positive and falling (Geyer 1992)."""
    length, chains, _ = draws.shape
    power = np.abs(np.fft.rfft(draws - draws.mean(axis=0), 2 * length, axis=0)) ** 2
    covariances = np.fft.irfft(power.mean(axis=1), axis=0)[: length // 2 * 2] / (length - 1)
    within, total = _variances(draws)
    correlations = 1 - (within - covariances) / total
    pairs = np.minimum.accumulate((correlations[::2] + correlations[1::2]).clip(0), axis=0)
    return length * chains / np.maximum(2 * pairs.sum(axis=0) - 1, 1)
