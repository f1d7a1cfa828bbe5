"""Two facts about a file that Windows knows and ``os`` does not tell."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_DELETE, _READ_ATTRIBUTES = 0x10000, 0x80
_SHARE_ALL, _OPEN_EXISTING, _FILE_BASIC_INFO = 7, 3, 0
_SHARING_VIOLATION = 32
_WORD, _POINTER = ctypes.c_uint32, ctypes.c_void_p


class _BasicInfo(ctypes.Structure):
    _fields_ = (*((name, ctypes.c_int64) for name in ("made", "read", "written", "changed")), ("attributes", _WORD))


def is_held(path: Path) -> bool:
    """Whether some program has the file open in a way that forbids replacing it. Only on Windows can one."""
    if sys.platform == "win32":
        try:  # a folder does not open in this way, and so is never held
            with _opened(path, _DELETE):
                pass
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def change_time(path: Path) -> int | None:
    """NTFS's ChangeTime, in its own units, or ``None``. Programs that set the time of writing back leave this one."""
    if sys.platform == "win32":
        info = _BasicInfo()
        with suppress(OSError), _opened(path, _READ_ATTRIBUTES) as handle:
            if _kernel.GetFileInformationByHandleEx(handle, _FILE_BASIC_INFO, ctypes.byref(info), ctypes.sizeof(info)):
                return int(info.changed)
    return None


if sys.platform == "win32":
    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel.CreateFileW.argtypes = [ctypes.c_wchar_p, _WORD, _WORD, _POINTER, _WORD, _WORD, _POINTER]
    _kernel.CreateFileW.restype = _POINTER
    _kernel.GetFileInformationByHandleEx.argtypes = [_POINTER, ctypes.c_int, _POINTER, _WORD]
    _kernel.CloseHandle.argtypes = [_POINTER]

    @contextmanager
    def _opened(path: Path, access: int) -> Iterator[int]:
        handle = _kernel.CreateFileW(str(path), access, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == _POINTER(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            yield handle
        finally:
            _kernel.CloseHandle(handle)
