"""The end of a trial: its lock, its unblinding, and what goes into a submission."""
