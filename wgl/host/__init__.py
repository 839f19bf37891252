"""Access to the calling program: its memory, and the source line that made a call."""
