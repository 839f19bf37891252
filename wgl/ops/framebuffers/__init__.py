"""Clears, blits and the buffers of windows."""
