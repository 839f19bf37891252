"""A device and its memory, and the recording of commands. Pixels and drawing both stand on it."""
