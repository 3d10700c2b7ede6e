"""A plain second implementation of the rules, sharing nothing with the search."""
