"""GL's state: what a context and a share group hold, and the dirty bits that say what has changed."""
