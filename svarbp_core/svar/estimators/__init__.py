"""The reduced forms, one in each file: what the regimes share, and how that is estimated."""
