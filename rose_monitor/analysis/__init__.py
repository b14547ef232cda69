"""A locked protocol and patient data in, a frozen analysis out. No I/O and no clock."""
