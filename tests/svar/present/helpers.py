import numpy as np
import pandas as pd

SLOPES = np.array([[0.5, 0.1], [0.2, 0.3]])


def simulated(seed, length=240, shift=0.0, scale=1.0, slope=0.0, after=216, moving=False):
    """Monthly from 2000. From row `after`, a's intercept, errors' size or own slope changes."""
    random = np.random.default_rng(seed)
    errors, y, state = random.standard_normal((length, 2)), np.zeros((length, 2)), np.zeros(2)
    for t in range(1, length):
        state = 0.95 * state + 0.25 * moving * random.standard_normal(2)
        shock = errors[t] * np.exp(state / 2)
        y[t] = SLOPES @ y[t - 1] + shock
        if t >= after:
            y[t, 0] += shift + (scale - 1) * shock[0] + slope * y[t - 1, 0]
    return pd.DataFrame(y, pd.period_range("2000-01", periods=length, freq="M"), ["a", "b"])
