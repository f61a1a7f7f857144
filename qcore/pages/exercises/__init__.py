"""Problems to solve with a pocket calculator: their numbers, their marking and printed sheets."""
