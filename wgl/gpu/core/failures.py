"""The failures of wgl.gpu, which the front end turns into GL errors."""


class OutOfMemory(Exception):
    """An allocation was refused. Nothing has changed."""


class DeviceLost(Exception):
    """The device is gone, and its textures with it."""
