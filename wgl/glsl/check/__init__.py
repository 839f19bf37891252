"""Semantic analysis. It builds the checked tree: resolves names, checks types and qualifiers, and folds constants."""
