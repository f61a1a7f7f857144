"""From columns of text to numbers, durations and times."""
