"""The page's charts and tables, with their sentences."""
