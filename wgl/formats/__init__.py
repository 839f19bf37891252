"""One table of internal formats and one of client formats and types. All else derives from them."""
