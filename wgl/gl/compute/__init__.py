"""Compute shaders, image units and memory barriers."""
