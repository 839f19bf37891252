"""Compiling and linking, program binaries, reflection and uniform values."""
