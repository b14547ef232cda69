"""Reports: the views that they are made from, their contents, and their rendering."""
