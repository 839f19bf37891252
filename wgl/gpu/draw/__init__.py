"""Render passes and their pipelines."""
