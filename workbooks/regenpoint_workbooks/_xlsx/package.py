"""An .xlsx file as what it is: a zip of parts."""

import copy
import io
import posixpath
import zipfile
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from regenpoint import ModelError
from regenpoint._reading import MAX_UNZIPPED_BYTES

_OFFICE_97 = b"\xd0\xcf\x11\xe0"
_SAVE_AS_XLSX = "Open it in your spreadsheet program and save it as an Excel Workbook (.xlsx)."


class Link(NamedTuple):
    kind: str
    """The last word of the relationship's type, such as worksheet."""
    part: str


def damaged(detail: object) -> ModelError:
    return ModelError(f"The workbook is damaged ({detail}). Let Excel open and repair it, or use a backup.")


class Package:
    def __init__(self, data: bytes) -> None:
        self.parts = _unzipped(data)
        main = [link.part for link in self.links("").values() if link.kind == "officeDocument"]
        if not main or not main[0].endswith(".xml") or b"workbook" not in self.parts.get(main[0], b""):
            raise ModelError(f"The file is not an .xlsx workbook. {_SAVE_AS_XLSX}")
        self.workbook = main[0]

    def copy(self) -> "Package":
        twin = copy.copy(self)
        twin.parts = dict(self.parts)
        return twin

    def xml(self, part: str) -> ElementTree.Element:
        if part not in self.parts:
            raise damaged(f"it lacks its part {part}")
        # No spreadsheet program writes one, and its entities could swell past the size limit.
        if b"<!DOCTYPE" in self.parts[part]:
            raise damaged(f"{part} declares a document type")
        try:
            return ElementTree.fromstring(self.parts[part])
        except (ElementTree.ParseError, LookupError) as fault:
            raise damaged(f"{part}: {fault}") from None

    def links(self, part: str) -> dict[str, Link]:
        """What a part refers to, by relationship id."""
        if links_part(part) not in self.parts:
            return {}
        folder = posixpath.join("/", posixpath.dirname(part))
        return {
            link.get("Id", ""): Link(
                link.get("Type", "").rpartition("/")[2],
                posixpath.normpath(posixpath.join(folder, unquote(link.get("Target", "")))).lstrip("/"),
            )
            for link in self.xml(links_part(part))
        }

    def text(self, part: str) -> str:
        return self.parts[part].decode("utf-8", "surrogateescape")

    def put(self, part: str, text: str) -> None:
        self.parts[part] = text.encode("utf-8", "surrogateescape")

    def zipped(self) -> bytes:
        """The same parts give the same bytes, on any day and system."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, data in self.parts.items():
                entry = zipfile.ZipInfo(name)
                entry.create_system = 0
                archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
        return buffer.getvalue()


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


def _unzipped(data: bytes) -> dict[str, bytes]:
    if data.startswith(_OFFICE_97):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise ModelError("The workbook is protected by a password. Save a copy without one.")
        raise ModelError(f"The file is in the old .xls format, or protected by a password. {_SAVE_AS_XLSX}")
    if not data.startswith(b"PK"):
        raise ModelError(f"The file is not an .xlsx workbook. {_SAVE_AS_XLSX}")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        entries = archive.infolist()
        if sum(entry.file_size for entry in entries) <= MAX_UNZIPPED_BYTES:
            # Asking for no more than the declared size keeps a false declaration from filling memory.
            return {entry.filename: archive.open(entry).read(entry.file_size + 1) for entry in entries}
    except Exception as fault:  # zipfile lets through whatever its decompressors raise.
        raise damaged(f"it cannot be unzipped: {fault}") from None
    raise ModelError(
        f"Unzipped, the workbook is larger than the limit of {MAX_UNZIPPED_BYTES // 10**6} MB. "
        "Copy the sheets that you need into a new workbook."
    )
