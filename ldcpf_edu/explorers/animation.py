"""Captioned frames, as a GIF for slides or as a player that needs only a browser."""

import textwrap
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from html import escape
from io import BytesIO
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from ldcpf_edu.plots.picture import palette_png

_PLAYER = """<div class="ldcpf-player" data-milliseconds="{milliseconds}">
<div style="display:flex;gap:6px;align-items:center;margin:6px 0">
<button type="button" name="play" style="min-width:4.5em">Play</button>
<button type="button" name="back">Back</button><button type="button" name="next">Next</button>
<input type="range" aria-label="Frame" min="0" max="{last}" value="{first}" style="flex:1">
</div>
<div class="ldcpf-frames">{images}</div>
{others}<script>{script}</script>
</div>"""
_CAPTION_COLUMNS, _LINE_HEIGHT = 108, 20
Frame = tuple[Image.Image, str]  #: with its caption, which is also its alt text
Frames = Sequence[Frame]


def with_captions(frames: Frames) -> list[Frame]:
    """Each frame with its caption written below it, all of one size."""
    face = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    font = ImageFont.truetype(str(face), 15)
    wrapped = [textwrap.wrap(caption, _CAPTION_COLUMNS) for _, caption in frames]
    extra = _LINE_HEIGHT * max(map(len, wrapped)) + 12
    pages = []
    for (image, caption), lines in zip(frames, wrapped, strict=True):
        page = Image.new("RGB", (image.width, image.height + extra), "white")
        page.paste(image)
        for row, line in enumerate(lines):
            place = 10, image.height + 4 + row * _LINE_HEIGHT
            ImageDraw.Draw(page).text(place, line, "black", font)
        pages.append((page, caption))
    return pages


def _embedded(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode('ascii')}"


def player_html(
    frames: Frames,
    milliseconds: int,
    first: int = 0,
    others: Iterable[tuple[str, Frames]] = (),
    store: Callable[[bytes], str] = _embedded,
) -> str:
    """An HTML fragment with play, pause and step.

    Each of `others` is a named recording, which any button with `data-recording="NAME"` plays.
    `store` gives a PNG its address; a frame kept in a file is fetched only when it is needed.
    """

    def images(recording: Frames, shown: int) -> str:
        return "\n".join(
            f'<img alt="{escape(alt)}" loading="lazy" src="{store(palette_png(image))}"'
            f' width="{image.width}" height="{image.height}"'
            f' style="max-width:100%;height:auto;display:{"block" if k == shown else "none"}">'
            for k, (image, alt) in enumerate(recording)
        )

    return _PLAYER.format(
        images=images(frames, first),
        others="".join(
            f'<template id="{escape(name)}">{images(recording, 0)}</template>\n'
            for name, recording in others
        ),
        script=Path(__file__).with_name("player.js").read_text(encoding="utf-8"),
        first=first,
        last=len(frames) - 1,
        milliseconds=milliseconds,
    )


def page(title: str, player: str) -> bytes:
    head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>'
    return f'{head}<body style="max-width:900px">{player}</body></html>'.encode()


def gif(images: list[Image.Image], milliseconds: int) -> bytes:
    """A looping GIF that rests on its last frame."""
    first, *rest = (image.quantize(method=Image.Quantize.FASTOCTREE) for image in images)
    durations = [milliseconds] * len(rest) + [4 * milliseconds]
    file = BytesIO()
    first.save(file, "gif", save_all=True, append_images=rest, duration=durations, loop=0)
    return file.getvalue()
