"""A trial's rows to records, and records to rows."""
