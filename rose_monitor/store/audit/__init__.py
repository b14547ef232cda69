"""The audit chain: writing it, checking it, and searching it."""
