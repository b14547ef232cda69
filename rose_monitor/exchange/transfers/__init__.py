"""A whole data transfer: its files, which domain each one is, and what they say together."""
