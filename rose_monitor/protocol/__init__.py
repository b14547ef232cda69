"""The protocol file: read, checked and locked."""
