"""A file of any format to grids of cells. Nothing here knows a field."""
