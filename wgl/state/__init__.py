"""Plain data: what a context holds, and how levels, layers and faces are addressed."""
