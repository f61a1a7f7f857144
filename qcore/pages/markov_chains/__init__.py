"""Any Markov chain: a table of your own, and a gallery of rules."""
