"""A trial's standing, its looks and the decisions on them, in words."""
