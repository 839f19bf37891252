"""Calls on the context as a whole: switches, queries, names, buffers, debugging and waiting."""
