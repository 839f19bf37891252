"""The calls of buffer objects."""
