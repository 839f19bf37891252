"""`wgl sheet`: pictures copied through a texture format, on one contact sheet."""

from wgl.sheet.contact import contact_sheet, through_texture

__all__ = ["contact_sheet", "through_texture"]
