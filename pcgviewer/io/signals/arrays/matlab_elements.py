"""The tagged elements that a MAT-file of version 5 to 7 is made of.

They are read here, because ``scipy.io.loadmat`` trusts the sizes and type codes in a damaged file, and can crash.
"""

import struct
import zlib
from collections.abc import Iterator

HEADER_BYTES = 128
MATRIX, COMPRESSED = 14, 15
CELL_CLASS, STRUCT_CLASS, CHAR_CLASS = 1, 2, 4
NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
DAMAGE = (struct.error, zlib.error, ValueError, KeyError, IndexError)


def elements(data: memoryview, order: str = "<") -> Iterator[tuple[int, memoryview]]:
    """The type code and the content of each. ``order`` is the file's byte order."""
    position = 0
    while position + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:  # a small element shares eight bytes with its tag
            yield kind & 0xFFFF, data[position + 4 : position + 4 + (kind >> 16)]
            position += 8
        else:
            yield kind, data[position + 8 : position + 8 + size]
            position += 8 + (size if kind == COMPRESSED else -(-size // 8) * 8)


def unpacked_size(compressed: memoryview, order: str = "<") -> int:
    """By the word of the tag inside, which is all that is unpacked to learn it."""
    return 8 + int(struct.unpack(f"{order}II", zlib.decompressobj().decompress(compressed[:4096], 8))[1])
