"""How far the workload jumps past a threshold."""
