"""Render pass attachments: their formats, their shadows, and clears that become load operations."""
