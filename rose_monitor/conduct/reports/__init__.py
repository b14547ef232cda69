"""Making reports and letters, and releasing closed ones to the board."""
