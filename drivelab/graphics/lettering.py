"""Labels as small cached pictures. Matplotlib takes some milliseconds a label, which a slider cannot spare."""

from functools import lru_cache
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_rgb
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from drivelab.graphics.style import DPI
from drivelab.notation import SUBSCRIPT


@lru_cache(maxsize=32)
def _font(pixels: int, bold: bool) -> ImageFont.FreeTypeFont:
    file = Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    return ImageFont.truetype(str(file), pixels, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(maxsize=2048)
def _glyph(letter: str, pixels: int, bold: bool) -> tuple[NDArray[np.uint8], int]:
    """A letter's ink with a margin of half the font's size, on the baseline 3/2 down, and its advance."""
    font = _font(pixels, bold)
    image = Image.new("L", (pixels * 2, pixels * 2))
    ImageDraw.Draw(image).text((pixels // 2, pixels * 3 // 2), letter, 255, font, anchor="ls")
    return np.asarray(image), round(font.getlength(letter))


def _line(text: str, pixels: int, bold: bool) -> NDArray[np.uint8]:
    """One line of ink, in which every other piece between the subscript marks is set small and low."""
    small = round(pixels * 0.78)
    ink = np.zeros((pixels * 3, pixels * (2 * len(text) + 3)), np.uint8)
    x = pixels
    for place, piece in enumerate(SUBSCRIPT.split(text)):
        size, baseline = (small, pixels * 7 // 4) if place % 2 else (pixels, pixels * 3 // 2)
        for letter in piece:
            glyph, advance = _glyph(letter, size, bold)
            spot = ink[baseline - size * 3 // 2 :, x - size // 2 :][: size * 2, : size * 2]
            np.maximum(spot, glyph, out=spot)
            x += advance
    return ink[
        pixels * 3 // 2 - round(pixels * 0.92) : pixels * 3 // 2 + round(pixels * 0.4), pixels - 1 : x + 1
    ]


@lru_cache(maxsize=256)
def label_image(
    text: str, pixels: int, colour: str, bold: bool, align: float, backed: bool
) -> NDArray[np.uint8]:
    """RGBA rows from the bottom up. `align` is 0 for lines flush left and 1 for flush right."""
    lines = [_line(line, pixels, bold) for line in text.split("\n")]
    height, width = lines[0].shape[0], max(line.shape[1] for line in lines)
    ink = np.zeros((height * len(lines), width, 1), np.uint8)
    for row, line in enumerate(lines):
        left = round((width - line.shape[1]) * align)
        ink[row * height : (row + 1) * height, left : left + line.shape[1], 0] = line
    rgb = np.array(to_rgb(colour)) * 255
    image = np.empty((*ink.shape[:2], 4), np.uint8)
    image[..., :3] = 255 + (rgb - 255) * (ink / 255) if backed else rgb
    image[..., 3:] = 255 if backed else ink
    return np.ascontiguousarray(image[::-1])


def text_width(text: str, points: float) -> int:
    """In the pixels of a sheet."""
    return max(len(_line(line, round(points * DPI / 72), False)[0]) for line in text.split("\n"))
