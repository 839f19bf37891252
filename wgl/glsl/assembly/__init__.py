"""The assembly languages of ARB_vertex_program and ARB_fragment_program, as far as a checked list of instructions."""
