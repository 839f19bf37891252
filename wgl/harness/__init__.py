"""What the tools share: processes of their own, and the system's GL driver to compare with."""
