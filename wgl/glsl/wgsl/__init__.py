"""The WGSL writer. It prints a module that the passes have lowered, and decides only names and spelling."""
