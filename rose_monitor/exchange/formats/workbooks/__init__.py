"""xlsx, xls and ods, read as a spreadsheet shows them."""
