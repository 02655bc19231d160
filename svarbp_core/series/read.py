"""Reading a file of series."""

from pathlib import Path
from typing import Any

import pandas as pd

from svarbp_core.series.frames import as_table


def read_series(path: str | Path, **options: Any) -> pd.DataFrame:
    """The series in a CSV file, oldest period first."""
    return as_table(pd.read_csv(path, **options)).frame.sort_index()
