"""The parser, which turns tokens into a syntax tree. It knows each version's keywords, but has no symbol table."""
