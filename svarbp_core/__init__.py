"""Breaks in structural VARs."""
