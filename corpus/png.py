"""Turns a PNG picture into raw pixels."""

import struct
import zlib

# By PNG colour type: the netpbm magic, and bytes in a pixel.
LAYOUTS = {0: ("P5", 1), 2: ("P6", 3)}


def to_netpbm(data: bytes) -> bytes:
    """Converts an 8-bit grey or RGB picture to PGM or PPM."""
    width, height, depth, colour, interlaced = struct.unpack_from(">IIBB2xB", data, 16)
    if depth != 8 or colour not in LAYOUTS or interlaced:
        raise ValueError("not a plain 8-bit grey or RGB PNG")
    magic, pixel = LAYOUTS[colour]
    filtered = zlib.decompress(_image_data(data))
    stride = 1 + width * pixel
    rows = [bytes(width * pixel)]
    for at in range(0, stride * height, stride):
        row = filtered[at + 1 : at + stride]
        rows.append(_unfilter(filtered[at], row, rows[-1], pixel))
    return f"{magic}\n{width} {height}\n255\n".encode() + b"".join(rows[1:])


def _image_data(data: bytes) -> bytes:
    chunks = []
    at = 8
    while at < len(data):
        length, name = struct.unpack_from(">I4s", data, at)
        if name == b"IDAT":
            chunks.append(data[at + 8 : at + 8 + length])
        at += 12 + length
    return b"".join(chunks)


def _unfilter(method: int, row: bytes, above: bytes, pixel: int) -> bytes:
    # A black pixel in front of both rows spares the left edge a special case.
    out = bytearray(pixel)
    above = bytes(pixel) + above
    for i, residual in enumerate(row):
        guess = _predict(method, out[i], above[i + pixel], above[i])
        out.append((residual + guess) & 0xFF)
    return bytes(out[pixel:])


def _predict(method: int, left: int, up: int, corner: int) -> int:
    if method < 4:
        return (0, left, up, (left + up) // 2)[method]
    plane = left + up - corner
    return min(left, up, corner, key=lambda value: abs(plane - value))
