"""What the solvers and the simulator return, and the measures that they share."""
