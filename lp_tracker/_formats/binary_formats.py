"""Binary formats that are known by their first bytes, and not read."""

import re

from lp_tracker._base.errors import InputError

_THROUGH_PANDAS = "save it as CSV, as with pandas.read_{}(FILE).to_csv(NEW_FILE)"
_AS_CSV = "save it as CSV with a header such as frame,x1,y1,x2,y2,score"
_FORMATS = {
    rb"PK\x03\x04.{26}[^/\x00]{1,80}\.npy": f"a NumPy .npz archive; {_AS_CSV}, or pass its arrays to lp.Detections",
    rb"PK\x03\x04.{26}[^\x00]{1,80}/data\.pkl": f"a PyTorch file; {_AS_CSV}, or pass its tensors to lp.Detections",
    rb"PK\x03\x04": "a spreadsheet or zip archive; save it as plain text or CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel spreadsheet; save it as CSV",
    rb"\x1f\x8b": "compressed with gzip; save it as plain text or CSV",
    rb"PAR1[\x00-\x08\x15]": f"a Parquet file; {_THROUGH_PANDAS.format('parquet')}",
    rb"ARROW1\x00": f"an Arrow or Feather file; {_THROUGH_PANDAS.format('feather')}",
    rb"\x89HDF": f"an HDF5 file; {_THROUGH_PANDAS.format('hdf')}",
    rb"\x93NUMPY": f"a NumPy .npy array; {_AS_CSV}, or pass its columns to lp.Detections",
    rb"\x80[\x02-\x05]": f"a Python pickle, which is never loaded, since it could run code; {_AS_CSV}",
    rb"MATLAB \d\.\d MAT": f"a MATLAB file; {_AS_CSV}",
    rb"\x89PNG|\xff\xd8\xff|II\*\x00|MM\x00\*": "an image; give a video, or the boxes that a detector found",
}
_SIGNATURES = {re.compile(signature, re.DOTALL): advice for signature, advice in _FORMATS.items()}


def refuse_binary_format(start: bytes) -> None:
    for signature, advice in _SIGNATURES.items():
        if signature.match(start):
            raise InputError(f"is {advice}")
