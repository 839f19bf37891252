"""From tokens to a syntax tree. It knows the keywords of each version, but no declared name."""
