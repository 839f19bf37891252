"""What can go wrong below the front end, which turns these into GL errors."""


class OutOfMemory(Exception):
    """An allocation was refused. Nothing has changed."""


class DeviceLost(Exception):
    """The device is gone, and its textures with it."""
