"""Impulse responses by regime, their bands, and tests within and across regimes."""
