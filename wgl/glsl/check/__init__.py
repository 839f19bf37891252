"""From the syntax tree to the checked tree: names, types, qualifiers and constants."""
