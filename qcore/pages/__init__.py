"""Parameters in, tidy DataFrames out: one module a page."""
