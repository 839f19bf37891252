"""The calling program: its memory, and its lines."""
