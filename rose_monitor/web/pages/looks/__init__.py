"""A trial's status, its looks, and the board's decisions."""
