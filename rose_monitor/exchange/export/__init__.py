"""A trial's patients out to a file."""
