"""`wgl sheet`."""

import math
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated

import typer
from PIL import Image

import wgl
from wgl import enums
from wgl.cli.output import USAGE_ERROR, Adapter, complain, fail
from wgl.formats.internal import INTERNAL_FORMATS
from wgl.sheet import contact_sheet, pictures, through_texture

_FORMATS = {
    name[3:]: value
    for name, value in vars(enums).items()
    if name.startswith("GL_")
    and "_BIT" not in name
    and value > 4
    and value in INTERNAL_FORMATS
    and INTERNAL_FORMATS[value].is_color
}


def sheet(
    images: Annotated[list[Path] | None, typer.Argument(help="Image files. With none, a built-in scene.")] = None,
    format: Annotated[
        str, typer.Option("--format", "-f", help="The texture's internal format, such as RGB565.")
    ] = "RGBA8",
    output: Annotated[Path, typer.Option("--output", "-o", help="The contact sheet to write.")] = Path(
        "contact-sheet.png"
    ),
    size: Annotated[int, typer.Option(min=1, max=4096, help="Larger images shrink to this many pixels a side.")] = 256,
    adapter: Adapter = None,
    value_range: Annotated[
        tuple[float, float] | None,
        typer.Option("--range", metavar="LOW HIGH", help="The stored values to show as black and as white."),
    ] = None,
) -> None:
    """Copy images through a framebuffer into the slices of a texture, and write what comes back as a contact sheet."""
    name = format.upper().removeprefix("GL_")
    if name not in _FORMATS:
        nearest = get_close_matches(name, _FORMATS) or ["RGBA8"]
        fail(f"{format} is not a colour format; try {' or '.join(nearest)}, or see `wgl info`")
    if Image.registered_extensions().get(output.suffix.lower()) not in Image.SAVE:
        fail(f"{output}: give the contact sheet an image's extension, such as .png")
    if value_range and not 0 < abs(value_range[1] - value_range[0]) < math.inf:
        fail(f"--range needs two different finite numbers, not {value_range[0]:g} and {value_range[1]:g}")
    loaded = [] if images else list(pictures.built_in_scene(size).items())
    for path in images or ():
        notes: list[str] = []
        try:
            loaded.append((path.name, pictures.load(path, size, value_range, notes.append)))
        except pictures.PictureError as error:
            complain(str(error))
            continue
        for note in notes:
            complain(f"{path}: {note}")
        if output.exists() and output.samefile(path):
            fail(f"{output} is one of the images; choose another --output")
    if len(loaded) < len(images or ()):
        raise typer.Exit(USAGE_ERROR)
    with wgl.Context(1, 1, adapter=adapter) as context:
        tiles = through_texture([picture for _, picture in loaded], _FORMATS[name])
    heading = f"GL_{name} on {context.adapter_name}"
    contact_sheet(tiles, [f"{z}: {caption}" for z, (caption, _) in enumerate(loaded)], heading).save(output)
    print(f"Copied {len(tiles)} image{'s' * (len(tiles) > 1)} into {heading}, and wrote {output}")
