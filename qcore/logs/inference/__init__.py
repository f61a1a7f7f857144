"""The guessers, which propose a reading of a table."""
