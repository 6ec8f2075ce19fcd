"""SPSS's .sav and .zsav files."""

import io
from typing import Any

from ..._base.errors import import_extra
from ..files.size import check_rows
from ..files.source import Source
from ..tables.value_labels import labelled


def read(source: Source) -> Any:
    pyreadstat = import_extra("pyreadstat", "spss", "reading SPSS files")
    with source.reading("an SPSS file"):
        options = {"encoding": source.encoding} if source.encoding else {}
        _, declared = pyreadstat.read_sav(io.BytesIO(source.data), metadataonly=True, **options)
        check_rows(source.name, declared.number_rows or 0, declared.number_columns)
        frame, declared = pyreadstat.read_sav(io.BytesIO(source.data), **options)
    return labelled(frame, declared.variable_value_labels)
