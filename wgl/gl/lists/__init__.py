"""Display lists (OpenGL 4.5 compatibility, section 21.4). A list is a row of steps, most of them calls of workers."""
