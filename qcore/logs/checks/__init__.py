"""The questions that a log must leave no room for, before it is answered."""
