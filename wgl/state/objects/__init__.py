"""GL's objects: textures, buffers, programs, framebuffers and the others."""
