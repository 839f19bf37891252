"""Carries out validated requests: changes GL state, and records work through wgl.gpu."""
