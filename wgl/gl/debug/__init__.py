"""Debug output and object labels."""
