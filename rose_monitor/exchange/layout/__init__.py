"""Where a grid has its table: the header, the columns, and the rows that are data."""
