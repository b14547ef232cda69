"""Numbers in, a frozen design and its exact operating characteristics out."""
