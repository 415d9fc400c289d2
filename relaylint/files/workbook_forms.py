"""Telling the forms of workbook apart, and running the right survey on each."""

import io
import struct
import zipfile
from collections.abc import Mapping

from relaylint.model.errors import InputError, InputProblem

from .reading import COMPOUND_FILE_MARK
from .survey_binary import survey_xls, survey_xlsb
from .survey_ods import survey_ods
from .survey_xlsx import survey_xlsx
from .workbook_survey import DAMAGE, SAVE_AGAIN, SheetSurvey, unpack

_SURVEY_BY_MAIN_PART = {"xl/workbook.xml": survey_xlsx, "xl/workbook.bin": survey_xlsb, "content.xml": survey_ods}


def survey_workbook(data: bytes, path: str) -> tuple[bytes, dict[str, SheetSurvey]]:
    """A copy of the workbook that is safe to give to calamine, and each sheet's survey by its name."""
    try:
        if data.startswith(COMPOUND_FILE_MARK):
            return data, survey_xls(data, path)
        parts = unpack(data, path)
        surveys = [survey for name, survey in _SURVEY_BY_MAIN_PART.items() if name in parts]
        if len(surveys) != 1:
            raise InputError(InputProblem("is no workbook", SAVE_AGAIN, path))
        sheets = surveys[0](parts, path)
    except (*DAMAGE, struct.error) as error:
        raise InputError(InputProblem(f"is a damaged workbook: {error}", SAVE_AGAIN, path)) from error
    return _packed_without_compression(parts), sheets


def _packed_without_compression(parts: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name.replace("meta-inf/", "META-INF/"), content)
    return packed.getvalue()
