"""The WGSL that surrounds a translated program: entry points, texture functions and emulated GL features."""
