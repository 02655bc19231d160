"""Saving, sharing and publishing an analysis."""
