"""The pages for the end of a trial."""
