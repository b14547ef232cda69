"""Enrolling patients, entering their data, and reading them back."""
