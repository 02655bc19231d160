"""The Equation page."""
