"""Counts, proportions and non-linear models."""
