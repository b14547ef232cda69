"""People, their roles, and what they prove themselves with. No database."""
