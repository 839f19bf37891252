"""wgl's opengl32.dll, and putting it under a program, on Windows."""
