"""What a cell means: a word, a number, a date or a list of records."""
