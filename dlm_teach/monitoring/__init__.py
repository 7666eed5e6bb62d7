"""Judging forecasts, and noticing when they go wrong."""
