"""The way back from the periods of a prepared table to the rows of the user's own."""

import pandas as pd

from svarbp_core.series.prepare.merge import with_dates
from svarbp_core.series.prepare.sample import Data
from svarbp_core.series.prepare.settings import Preparation
from svarbp_core.series.read.frames import as_table


def given_index(data: Data, preparation: Preparation, periods: pd.Index) -> pd.Index:
    """What the user's table calls each of `periods`: a time stamp, say, or a row number from 0.

    They stay as they are unless there is one table, with exactly one row for each of them.
    """
    if not isinstance(data, pd.DataFrame | pd.Series) or data.index.equals(periods):
        return periods
    own = with_dates(as_table(data).frame, preparation).index
    if own.dtype != periods.dtype or not own.is_unique:
        return periods
    rows = own.get_indexer(periods)
    return periods if (rows < 0).any() else data.index[rows]
