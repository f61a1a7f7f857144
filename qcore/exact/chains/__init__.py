"""Any continuous-time Markov chain, from a table of rates or from a rule."""
