"""Identification schemes, and the matching and labelling of their shocks."""
