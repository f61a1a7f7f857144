"""Forecasts: the volume of work in each interval."""
