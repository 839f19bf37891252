"""Allocating textures, copying into them, generating mipmaps and sharing them with wgpu code."""
