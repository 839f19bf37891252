"""Vertex and index data on the host: formats, conversion and primitive assembly."""
