"""From the tallies of a run to estimates and tables."""
