"""Reads SPIR-V modules into the typed tree (ARB_gl_spirv). `reader.read_shader` is the way in."""
