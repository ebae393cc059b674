"""Stored runs and models as someone else might have edited them, with checksums that match."""

import hashlib
import io
import json
import zipfile
import zlib


def members_of(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


def packed(members, method=zipfile.ZIP_DEFLATED, bomb=None, declared=None):
    """A zip file, in which the member named `bomb` goes on with 2.5 GB of zeros.

    It declares the size `declared`, or by default its true size.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, content in members.items():
            if name != bomb:
                file.writestr(name, content, method)
                continue
            # After a full flush a block stands alone, and so it can be repeated.
            stream = zlib.compressobj(wbits=-15)
            head, zeros = (
                stream.compress(part) + stream.flush(zlib.Z_FULL_FLUSH)
                for part in (content, bytes(10**6))
            )
            file.writestr(name, head + zeros * 2500 + stream.flush())
            info = file.getinfo(name)
            info.compress_type, info.CRC = zipfile.ZIP_DEFLATED, zlib.crc32(content)
            info.file_size = declared or len(content) + 2500 * 10**6
    return buffer.getvalue()


def signed(members, change=lambda model: None):
    """A model's members, after `change` has edited its JSON in place."""
    manifest = json.loads(members["model.json"])
    change(manifest["model"])
    arrays = b"".join(members[name] for name in sorted(members) if name.endswith(".npy"))
    text = json.dumps(manifest["model"], sort_keys=True).encode()
    manifest["sha256"] = hashlib.sha256(text + arrays).hexdigest()
    return {**members, "model.json": json.dumps(manifest).encode()}


def arrays_of(run):
    (path,) = run.parent.glob(f"{run.stem}.*.npz")
    return path


def forge(run, change=lambda body: None, arrays=None):
    """Edit a stored run's JSON in place, and perhaps replace its NPZ file."""
    body = json.loads(run.read_text())
    del body["checksum"]
    change(body)
    if arrays:
        arrays_of(run).unlink()
        body["arrays"] = hashlib.sha256(arrays).hexdigest()
        run.with_suffix(f".{body['arrays'][:12]}.npz").write_bytes(arrays)
    checksum = hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
    run.write_text(json.dumps({**body, "checksum": checksum}))
