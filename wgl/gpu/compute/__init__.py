"""The pipelines and passes of a program's compute shaders."""
