"""What validated requests do: GL state on one side, wgl.gpu on the other."""
