"""The built-in uniforms through which a context gives each stage its selection of subroutines, a byte for each."""

SELECTORS_PER_ROW = 16


def selectors_name(stage: str) -> str:
    """Return a name that no shader can declare."""
    return f"gl_{stage.replace(' ', '_')}_subroutines"
