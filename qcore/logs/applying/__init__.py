"""What a reading makes of a table: customers, and an account of every row."""
