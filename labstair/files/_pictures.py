"""Pictures for a campaign file. Each is drawn anew, so that it is small and holds nothing but its pixels."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

from labstair.base import FieldError, LabstairError, _, explanation, printable, read_bytes
from labstair.campaign import Event, Pictured, Record, actions

MOST_BYTES, MOST_IN_ALL = 400_000, 40_000_000
_FILE_LIMIT, _MOST_PIXELS = 50_000_000, 80_000_000
_PHOTO_SIDE, _LOGO_SIDE = 1600, 600
_FORMATS = ("JPEG", "PNG", "BMP", "TIFF", "GIF", "WEBP")
_NONE = "none"


def read_picture(name: str, specimen: int | None = None, record: Record | None = None) -> Pictured:
    """A specimen's photograph, or else the logo, to be added to that record. A logo of `none` takes it out."""
    path, key = Path(name.strip(' "')), "logo" if specimen is None else "photo"
    if specimen is None and name == _NONE:
        return Pictured(None, name, b"")
    try:
        data = _redrawn(path, is_logo=specimen is None)
    except LabstairError as error:
        raise FieldError(key, explanation(error)) from None
    held = (len(each.event.data) for each in record.trail if isinstance(each.event, Pictured)) if record else ()
    if sum(held) + len(data) > MOST_IN_ALL:
        raise FieldError(
            key,
            _(
                "A campaign holds {megabytes} MB of pictures. Keep this one beside the file.",
                megabytes=MOST_IN_ALL // 10**6,
            ),
        )
    return Pictured(specimen, printable(path.name), data)


def _redrawn(path: Path, is_logo: bool) -> bytes:
    from PIL import Image, ImageOps

    source = io.BytesIO(read_bytes(path, _FILE_LIMIT))
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(source, formats=_FORMATS) as opened:
            if opened.width * opened.height > _MOST_PIXELS:
                raise LabstairError(
                    _(
                        "{path} has over {millions} million pixels. Save it smaller.",
                        path=path,
                        millions=_MOST_PIXELS // 10**6,
                    )
                )
            picture = ImageOps.exif_transpose(opened)
            if picture.mode.startswith("I"):  # a microscope's 16 bits
                picture = picture.convert("I").point(lambda value: value * (1 / 256))
            picture = picture.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise LabstairError(_("{path} is not a picture that can be read. Save it as JPEG or PNG.", path=path)) from None
    picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    side = _LOGO_SIDE if is_logo else _PHOTO_SIDE
    while True:
        picture.thumbnail((side, side))
        picture.save(written := io.BytesIO(), "PNG" if is_logo else "JPEG", quality=82)
        if written.tell() <= MOST_BYTES:
            return written.getvalue()
        side = max(picture.size) * 3 // 4


def observations(
    record: Record, number: int, seen: actions.Values, photos: Sequence[str], dropped: Sequence[str] = ()
) -> list[Event]:
    """The events for what was seen of one specimen. A photograph replaces one of the same name."""
    made, held = (
        actions.observe(record, number, seen),
        [each.name for each in record.pictures if each.specimen == number],
    )
    for name in dropped:
        if name not in held:
            raise FieldError(
                "drop_photo", _("This specimen has no photograph '{name}'. Check the name.", name=printable(name))
            )
        made.append(Pictured(number, name, b""))
    for path in photos:
        made.append(read_picture(path, number, record.supposing(*made)))
    return made
