"""One look: who it analyses, whether it may be held, and what it finds."""
