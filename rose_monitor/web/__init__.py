"""Pages for people who sign in: parse, call, show. Nothing here needs JavaScript."""
