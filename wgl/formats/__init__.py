"""The tables of internal formats, and of client formats and types, from which all format handling is derived."""
