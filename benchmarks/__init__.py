"""Timings and long simulations. A result's warnings concern its own data, so they are not shown."""

import warnings

from svarbp_core.errors import ConclusionWarning

warnings.simplefilter("ignore", ConclusionWarning)
