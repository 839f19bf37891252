"""The preprocessor, which turns text into tokens: comments, directives and macros."""
