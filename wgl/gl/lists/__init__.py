"""Display lists (OpenGL 4.5 compatibility, section 21.4). A list is a sequence of steps, most of them GL calls."""
