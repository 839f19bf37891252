"""Validation.

Each check takes state and arguments, and returns a typed request or raises GLError. None changes state.
"""
