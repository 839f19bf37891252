"""Calls that describe vertices and draw them."""
