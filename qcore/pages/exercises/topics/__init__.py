"""The kinds of problem, by topic."""
