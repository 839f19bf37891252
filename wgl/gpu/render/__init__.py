"""Render pipelines, and the recording of render passes."""
