"""The device, its memory, and command recording. All other folders of wgl.gpu build on this one."""
