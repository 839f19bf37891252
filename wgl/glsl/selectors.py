"""The built-in uniforms through which a context gives each stage its selection of subroutines, a byte for each."""

SELECTORS_PER_ROW = 16


def selectors_name(stage: str) -> str:
    return f"wgl_{stage.replace(' ', '_')}_subroutines"
