"""Open reports, and the release of closed ones."""
