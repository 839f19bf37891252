"""Uploads and readbacks, with pixel transfer and compression."""
