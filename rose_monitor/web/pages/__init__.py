"""One module for each group of pages. Importing one declares its routes."""
