"""Fitting and forecasting out of sample, and judging the result."""
