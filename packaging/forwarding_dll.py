"""A 64-bit Windows library that has no code: each name that it exports leads to a function of another library."""

import struct
from collections.abc import Mapping

_PAGE = 0x1000
_DIRECTORY_BYTES = 40
_AMD64, _PE32_PLUS, _CONSOLE = 0x8664, 0x20B, 3
_LARGE_ADDRESS_DLL, _MOVABLE_NO_EXECUTE, _READ_ONLY_DATA = 0x2022, 0x0140, 0x40000040


def forwarding_dll(name: str, targets: Mapping[str, str]) -> bytes:
    """Return the file, in the PE format. Each target is spelt ``library.function``.

    The headers take the first page and the export table the rest, so that an address is also an offset in the file.
    """
    table = _export_table(name, targets)
    size = -(-len(table) // _PAGE) * _PAGE
    optional = b"".join(
        (
            struct.pack("<H6xI12xQII", _PE32_PLUS, size, 0x180000000, _PAGE, _PAGE),
            struct.pack("<H6xH6xII4xHH", 6, 6, _PAGE + size, _PAGE, _CONSOLE, _MOVABLE_NO_EXECUTE),
            struct.pack("<36xIII120x", 16, _PAGE, len(table)),  # of 16 directories, only that of the exports
        )
    )
    headers = b"".join(
        (
            struct.pack("<2s58xI", b"MZ", 64),
            struct.pack("<4sHH12xHH", b"PE", _AMD64, 1, len(optional), _LARGE_ADDRESS_DLL),
            optional,
            struct.pack("<8s4I12xI", b".edata", len(table), _PAGE, size, _PAGE, _READ_ONLY_DATA),
        )
    )
    return headers.ljust(_PAGE, b"\0") + table.ljust(size, b"\0")


def _export_table(name: str, targets: Mapping[str, str]) -> bytes:
    """A function whose address lies inside this table is forwarded, to the one that the text there names."""
    exports, count = sorted(targets), len(targets)  # the loader finds a name by bisection
    functions_at = _PAGE + _DIRECTORY_BYTES
    names_at, ordinals_at, texts_at = (functions_at + width * count for width in (4, 8, 10))
    texts, addresses = b"", []
    for text in (name, *(targets[export] for export in exports), *exports):
        addresses.append(texts_at + len(texts))
        texts += text.encode("ascii") + b"\0"
    directory = struct.pack("<12x7I", addresses[0], 1, count, count, functions_at, names_at, ordinals_at)
    return directory + struct.pack(f"<{2 * count}I{count}H", *addresses[1:], *range(count)) + texts
