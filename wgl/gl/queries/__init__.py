"""The calls that query state, and those of query objects."""
