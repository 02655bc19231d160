"""The reduced-form VAR: lag matrices, least squares, lag choice, simulation and resampling."""
