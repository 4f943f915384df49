"""A disk in memory, under the real SQLite. It knows which bytes a power cut would keep."""

import contextlib
import itertools

import apsw

_numbers = itertools.count()
# A page and the header in front of it count as one write. A power cut may still part them.
_HEADER_BYTES = 32


class File:
    def __init__(self, cached=b"", durable=b"", unsynced=()):
        self.cached = bytearray(cached)
        self.durable = bytearray(durable)
        self.unsynced = list(unsynced)

    def change(self, offset, data):
        """No data truncates."""
        _change(self.cached, offset, data)
        self.unsynced.append((offset, data))

    def sync(self):
        for change in self.unsynced:
            _change(self.durable, *change)
        self.unsynced.clear()

    def after_kill(self):
        return File(self.cached, self.durable, self.unsynced)

    def after_power_cut(self, rng):
        """Of the writes that were not synced, none, some or all have reached the platter."""
        image, luck = bytearray(self.durable), rng.choice((0, 0, 0.5, 1))
        for change in self.unsynced:
            if rng.random() < luck:
                _change(image, *change)
        return File(image, image)


def _change(image, offset, data):
    if data is None:
        del image[offset:]
    else:
        image.extend(bytes(max(0, offset - len(image))))
        image[offset : offset + len(data)] = data


class Disk(apsw.VFS):
    """As one process sees it. `moment()` is called wherever that process might die."""

    def __init__(self, files, moment):
        self.name = f"simulated-{next(_numbers)}"
        self.files = files
        self.moment = moment
        self.fault = None
        """None, "full" (writes fail) or "failing" (syncs fail)."""
        super().__init__(self.name, base="")

    def has_synced(self, data):
        return any(file.durable.rfind(data) >= 0 for file in reversed(self.files.values()))

    @contextlib.contextmanager
    def mounted(self):
        """For opening a store. This disk has no shared memory, so SQLite must keep its lock."""

        def keep_lock(db):
            db.pragma("locking_mode", "exclusive")

        apsw.connection_hooks.append(keep_lock)
        try:
            yield self.name
        finally:
            apsw.connection_hooks.remove(keep_lock)

    def xOpen(self, name, flags):  # noqa: N802
        flags[1] = flags[0]
        path = name.filename() if isinstance(name, apsw.URIFilename) else name
        return _Handle(self, self.files.setdefault(path, File()))

    def xAccess(self, path, flags):  # noqa: N802
        return path in self.files

    def xDelete(self, path, sync_directory):  # noqa: N802
        self.files.pop(path, None)


class _Handle:
    def __init__(self, disk, file):
        self._disk = disk
        self._file = file

    def xRead(self, amount, offset):  # noqa: N802
        return bytes(self._file.cached[offset : offset + amount])

    def xWrite(self, data, offset):  # noqa: N802
        if len(data) > _HEADER_BYTES:
            self._disk.moment()
        if self._disk.fault == "full":
            raise apsw.FullError("database or disk is full")
        self._file.change(offset, bytes(data))

    def xTruncate(self, size):  # noqa: N802
        self._file.change(size, None)

    def xSync(self, flags):  # noqa: N802
        self._disk.moment()
        if self._disk.fault == "failing":
            raise apsw.IOError("disk I/O error")
        self._file.sync()
        self._disk.moment()

    def xFileSize(self):  # noqa: N802
        return len(self._file.cached)

    def xSectorSize(self):  # noqa: N802
        return 4096

    def xDeviceCharacteristics(self):  # noqa: N802
        return apsw.SQLITE_IOCAP_POWERSAFE_OVERWRITE

    def _nothing(self, *arguments):
        return False

    xLock = xUnlock = xCheckReservedLock = xFileControl = xClose = _nothing  # noqa: N815
