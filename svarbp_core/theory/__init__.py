"""Tests of exogeneity, recursiveness and neutrality by the stability of regressions."""
