"""How many servers a target needs."""
