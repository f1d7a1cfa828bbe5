"""What happens to a folder that several computers share."""

import threading
from concurrent.futures import ThreadPoolExecutor

CONFLICT_NAMES = {
    "Dropbox": lambda path: path.with_stem(f"{path.stem} (Ann's conflicted copy 2026-01-02)"),
    "Syncthing": lambda path: path.with_stem(f"{path.stem}.sync-conflict-20260102-030405-ABCDEF1"),
    "OneDrive": lambda path: path.with_stem(f"{path.stem}-LAPTOP-4F2K"),
}


def at_one_instant(*saves):
    barrier = threading.Barrier(len(saves))

    def run(save):
        barrier.wait(30)
        save()

    with ThreadPoolExecutor(len(saves)) as pool:
        list(pool.map(run, saves))
