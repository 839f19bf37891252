"""Pure checks: state and arguments in; a small typed request, or a GLError, out. Nothing here changes state."""
