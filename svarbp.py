"""Lets a checkout import `svarbp.app` and `svarbp.components`, as an installed copy does."""

from pathlib import Path

__path__ = [str(Path(__file__).parent)]
