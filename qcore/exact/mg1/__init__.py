"""M/G/1 and M^X/G/1 in order of arrival."""
