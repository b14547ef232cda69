"""A design and its protocol in words."""
