"""From a table to customers: what its rows and columns mean."""
