"""Networks with open and closed classes of customer, which have a product form."""
