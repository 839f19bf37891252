"""Resolving a multisampled image from its attachment shadow, without first storing the samples in the image."""

from wgl.gpu.attachments import blit
from wgl.gpu.attachments.clears import places_of
from wgl.gpu.attachments.shadows import AttachmentShadow
from wgl.gpu.core.image import Image
from wgl.gpu.core.recorder import Recorder

# Rounded values pass through these formats unchanged. For sRGB, GL decides at each call whether samples are decoded.
_RESOLVABLE = ("r8unorm", "rg8unorm", "rgba8unorm", "r16float", "rg16float", "rgba16float")


def try_resolve(recorder: Recorder, source: Image, target: Image) -> bool:
    """Average all of a colour image's samples into another. Return False if that needs a kernel."""
    shadow = source.resource.pending.get(places_of(source)[0])
    if not isinstance(shadow, AttachmentShadow) or shadow.box != source.box or shadow.texture.samples == 1:
        return False
    storage, resource = shadow.texture.storage, target.resource
    is_alike = storage == resource.storage and source.encoding == target.encoding and source.size[:2] == target.size[:2]
    if not (is_alike and storage.name in _RESOLVABLE and target.is_attachable):
        return False
    blit.resolve(recorder, shadow.image, target)
    return True
