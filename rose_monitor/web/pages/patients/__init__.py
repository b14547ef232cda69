"""The patients' pages, and the forms that enter and correct their data."""
