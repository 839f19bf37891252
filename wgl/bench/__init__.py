"""`wgl bench`: the same GL calls on wgl and on the system's driver through PyOpenGL, each in processes of its own."""
