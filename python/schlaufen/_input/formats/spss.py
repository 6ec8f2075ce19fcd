"""SPSS's .sav and .zsav files."""

import codecs
import io
import re
from functools import partial
from typing import Any

from ..._base.errors import InputError, import_extra
from ..files.size import check_rows
from ..files.source import Source, encoding_advice
from ..tables.value_labels import labelled

_ICONV_NAMES = {"mac-roman": "macintosh", "utf-8-sig": "utf-8"}


def read(source: Source) -> Any:
    pyreadstat = import_extra("pyreadstat", "spss", "reading SPSS files")
    with source.reading("an SPSS file"):
        options = {"encoding": _iconv_name(source.encoding)} if source.encoding else {}
        read_sav = partial(pyreadstat.read_sav, user_missing=True, **options)
        try:
            _, declared = read_sav(io.BytesIO(source.data), metadataonly=True)
            check_rows(source.name, declared.number_rows or 0, declared.number_columns)
            frame, declared = read_sav(io.BytesIO(source.data))
        except pyreadstat.ReadstatError as error:
            if not re.search("encoding|character set", str(error)):
                raise
            cause = f"cannot read the text in {source.name} ({error});"
            raise InputError(encoding_advice(cause)) from None
    return labelled(frame, declared.variable_value_labels, declared.missing_ranges)


def _iconv_name(encoding: str) -> str:
    """Spells an encoding for iconv, which pyreadstat uses and which does not know "latin-1"."""
    try:
        name = codecs.lookup(encoding).name.replace("_", "-")
    except LookupError:
        return encoding
    return _ICONV_NAMES.get(name) or re.sub(r"^iso(?=\d)", "iso-", name)
