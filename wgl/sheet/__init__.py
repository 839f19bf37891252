"""`wgl sheet`, which copies pictures through a texture format and shows the results on a contact sheet."""

from wgl.sheet.contact import contact_sheet, through_texture

__all__ = ["contact_sheet", "through_texture"]
