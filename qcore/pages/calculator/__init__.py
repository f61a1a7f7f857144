"""Any queue in Kendall notation."""
