"""The audit trail, and the state of the record."""
