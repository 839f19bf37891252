"""Dispatches of compute shaders."""
