"""Shaders, programs and their uniforms."""
