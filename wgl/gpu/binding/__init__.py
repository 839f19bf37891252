"""What shaders read: the binding layout, bind groups, samplers and sampled textures."""
