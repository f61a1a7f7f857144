"""The simulator of the workload's overshoot."""
