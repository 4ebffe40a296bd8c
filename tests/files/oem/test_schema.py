"""The XML that is written, against CCSDS 505.0-B-3 and the schemas that SANA publishes."""

import re
from xml.etree import ElementTree

import pytest
from astropy.utils.exceptions import AstropyUserWarning

from .messages import FULL, STATE, contents, covariance, read, text, written

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
LOCATED = (
    f'{XSI} xmlns:ndm="urn:ccsds:schema:ndmxml" '
    'xsi:noNamespaceSchemaLocation="https://sanaregistry.org/r/ndmxml_unqualified/'
)


def tree(content, folder):
    return ElementTree.fromstring(written(read(content), folder, "xml"))


def tags(element):
    return " ".join(dict.fromkeys(child.tag for child in element))


@pytest.mark.parametrize(
    ("version", "root"),
    [
        ("3.0", f'{LOCATED}ndmxml-3.0.0-master-3.0.xsd" id="CCSDS_OEM_VERS" version="3.0"'),
        ("2", f'{LOCATED}ndmxml-2.0.0-master-2.0.xsd" id="CCSDS_OEM_VERS" version="2.0"'),
        ("1.0", f'{XSI} id="CCSDS_OEM_VERS" version="1.0"'),
    ],
)
def test_the_root_has_the_standards_declarations(version, root, tmp_path):
    """From 505.0-B-3, sections 4.2 and 4.3. The schemas of NDM/XML 2.0.0 hold version 2."""
    lines = written(read(text(version=version)), tmp_path, "xml").splitlines()
    assert lines[:2] == ['<?xml version="1.0" encoding="UTF-8"?>', f"<oem {root}>"]


def test_the_elements_are_in_the_schemas_order(tmp_path):
    """From ndmxml-4.0.0-oem-3.0.xsd, and the types that it takes from the common schema."""
    root = tree(
        FULL.replace("TIME_SYSTEM", "REF_FRAME_EPOCH = 2000-001T12:00:00\nTIME_SYSTEM", 1), tmp_path
    )
    assert (tags(root), tags(root.find("body/segment"))) == ("header body", "metadata data")
    assert tags(root[0]) == "COMMENT CLASSIFICATION CREATION_DATE ORIGINATOR MESSAGE_ID"
    assert tags(root.find(".//metadata")) == (
        "COMMENT OBJECT_NAME OBJECT_ID CENTER_NAME REF_FRAME REF_FRAME_EPOCH TIME_SYSTEM "
        "START_TIME USEABLE_START_TIME USEABLE_STOP_TIME STOP_TIME INTERPOLATION "
        "INTERPOLATION_DEGREE"
    )
    assert tags(root.find(".//data")) == "COMMENT stateVector covarianceMatrix"
    assert tags(root.find(".//stateVector")) == "EPOCH X Y Z X_DOT Y_DOT Z_DOT X_DDOT Y_DDOT Z_DDOT"
    assert tags(root.findall(".//covarianceMatrix")[1]) == (
        "EPOCH COV_REF_FRAME CX_X CY_X CY_Y CZ_X CZ_Y CZ_Z CX_DOT_X CX_DOT_Y CX_DOT_Z CX_DOT_X_DOT "
        "CY_DOT_X CY_DOT_Y CY_DOT_Z CY_DOT_X_DOT CY_DOT_Y_DOT CZ_DOT_X CZ_DOT_Y CZ_DOT_Z "
        "CZ_DOT_X_DOT CZ_DOT_Y_DOT CZ_DOT_Z_DOT"
    )


@pytest.mark.parametrize(
    ("content", "version"),
    [
        (text(STATE + " 0 0 0", version="1.0"), "2.0"),
        (text(STATE, covariance(STATE[:19]), version="1.0"), "2.0"),
        (text(version="2.0\nMESSAGE_ID = 1"), "3.0"),
        (text(version="1.0\nCLASSIFICATION = none"), "3.0"),
    ],
    ids=["acceleration", "covariance", "MESSAGE_ID", "CLASSIFICATION"],
)
def test_the_version_is_one_whose_schema_has_every_element(content, version, tmp_path):
    """Compare ndmxml-1.0-oem-1.0.xsd, ndmxml-2.0.0-oem-2.0.xsd and ndmxml-4.0.0-oem-3.0.xsd."""
    assert tree(content, tmp_path).get("version") == version
    assert read(written(read(content), tmp_path, "kvn")).header == read(content).header


def test_mandatory_keys_are_filled_in(tmp_path):
    """502.0-B-3, table 5-3, asks for UNKNOWN, and for a span that covers the covariances too."""
    lacking = dict.fromkeys(("OBJECT_NAME", "OBJECT_ID", "START_TIME", "STOP_TIME"))
    content = text(STATE, covariance("2024-001T00:00:00"), **lacking)
    root = tree(re.sub(r"(CREATION_DATE|ORIGINATOR).*", "", content), tmp_path)
    found = [root.findtext(f".//{key}") for key in ("ORIGINATOR", *lacking)]
    assert found == ["UNKNOWN", "UNKNOWN", "UNKNOWN", "2024-001T00:00:00", STATE[:19]]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", root.findtext(".//CREATION_DATE"))
    ccsds_ndm = pytest.importorskip("ccsds_ndm")
    ccsds_ndm.Oem.from_str((tmp_path / "written").read_text()).validate()


def test_a_value_that_the_schema_refuses_is_mended_or_warned_of(tmp_path):
    """The schema's epochType needs the T, and the degree is a positiveInteger."""
    root = tree(text(START_TIME="2024-07-01 00:00:00"), tmp_path)
    assert root.findtext(".//START_TIME") == "2024-07-01T00:00:00"
    with pytest.warns(AstropyUserWarning, match="INTERPOLATION_DEGREE is '7.5', which is not"):
        tree(text(INTERPOLATION_DEGREE="7.5"), tmp_path)


def test_the_bare_root_of_release_0_2_still_reads(tmp_path):
    bare = re.sub(r"<oem .* id=", "<oem id=", written(read(FULL), tmp_path, "xml"))
    assert "xmlns" not in bare
    assert contents(read(bare)) == contents(read(FULL))
