"""Calls on framebuffers and their pixels."""
