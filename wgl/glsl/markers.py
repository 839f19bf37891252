"""The names that glTransformFeedbackVaryings takes besides those of outputs (OpenGL 4.5, section 11.1.2.1)."""

NEXT_BUFFER = "gl_NextBuffer"
SKIPS = {f"gl_SkipComponents{count}": count for count in (1, 2, 3, 4)}
