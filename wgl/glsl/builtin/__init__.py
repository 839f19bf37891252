"""Tables of the functions, variables and constants that GLSL has built in."""
