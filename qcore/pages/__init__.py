"""The pages of the dashboard, one folder each. No page imports another."""
