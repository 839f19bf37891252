"""Putting Python's GL libraries on wgl from inside Python, where wgl's libGL is not in place."""
