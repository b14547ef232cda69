"""The backup file, and the proof that it restores."""
