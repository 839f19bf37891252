"""Calls on textures."""
