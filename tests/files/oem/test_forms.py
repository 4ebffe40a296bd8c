"""Reading and writing KVN and XML."""

import contextlib
import errno
import gzip
import io
import os
import pickle
import random
import re
import warnings

import numpy as np
import pytest
from astropy.coordinates import ConvertError

import hiltonframes as hf
from hiltonframes.files.oem import kvn, reading

from .messages import FULL, STATE, TRIANGLE, contents, covariance, read, text, written


@pytest.fixture(scope="module")
def xml(tmp_path_factory):
    return written(read(FULL), tmp_path_factory.mktemp("xml"), "xml")


def test_every_part_is_read():
    message = read(FULL)
    first, second = message.segments
    assert (message.header["MESSAGE_ID"], message.form) == ("0042", "kvn")
    assert first.comments == ("Before the states", "", "MASS = 12")
    assert first.metadata_comments == ("  Indented, among the metadata",)
    assert first.positions[0].to_value("km").tolist() == [6800.5, -63.25, 150]
    assert np.isnan(first.accelerations).all(axis=1).tolist() == [False, True, False]
    assert (first.times - first.times[1]).sec == pytest.approx([-1.376543210988, 0, 0.5], abs=1e-10)
    assert first.covariance_frames == (None, "RTN")
    assert first.covariances[1, 0, 4] == first.covariances[1, 4, 0] == -2e-7
    assert (second.accelerations, second.covariances.shape) == (None, (0, 6, 6))
    assert "3 states of SAT [A] in EME2000 around Earth" in repr(message)
    assert contents(pickle.loads(pickle.dumps(message))) == contents(message)


@pytest.mark.parametrize("form", ["kvn", "xml"])
def test_everything_survives_writing(tmp_path, form):
    output = written(read(FULL), tmp_path, form)
    assert contents(read(output)) == contents(read(FULL))
    assert max(map(len, output.splitlines())) <= 254  # The standard's limit.


@pytest.mark.parametrize("form", ["kvn", "xml"])
def test_another_program_reads_ours_and_we_read_its(tmp_path, form):
    ccsds_ndm = pytest.importorskip("ccsds_ndm")
    ours = read(FULL).transform_to("ITRF2014")
    theirs = ccsds_ndm.Oem.from_str(written(ours, tmp_path, form))
    theirs.validate()
    back = read(theirs.to_str(form))
    for one, other, again in zip(ours.segments, theirs.segments, back.segments, strict=True):
        assert other.metadata.ref_frame == "ITRF2014"
        assert tuple(other.data.state_vector_epochs) == one.epochs == again.epochs
        assert np.allclose(other.data.state_vector_numpy[:, :3], one.positions.value, 1e-15, 0)
        assert np.allclose(again.velocities.value, one.velocities.value, 1e-15, 0)
        assert np.allclose(again.covariances, one.covariances, 1e-15, 0)
    assert theirs.segments[0].data.covariance_matrix[0].cy_dot_z == pytest.approx(
        ours.segments[0].covariances[0, 4, 2], rel=1e-15, abs=0
    )


@pytest.mark.parametrize(
    "saved",
    [
        lambda t: t.encode("utf-8-sig"),
        lambda t: t.encode("utf-16"),
        lambda t: t.replace("\n", "\r\n"),
        lambda t: t.replace("\n", "\r"),
        lambda t: "\n\n" + t.replace("\n", " \n\n"),
        lambda t: t.rstrip(),
        lambda t: gzip.compress(t.encode()),
    ],
)
def test_a_file_saved_another_way_reads_the_same(saved, xml):
    for clean in (FULL, xml):
        assert contents(read(saved(clean))) == contents(read(FULL))


def test_a_code_page_is_declared_given_or_warned_of(xml):
    russian, declared = (each.replace("Ørsted", "Цуп") for each in (FULL, xml))
    declared = declared.replace("UTF-8", "windows-1251")
    for message in (
        read(declared.encode("cp1251")),
        read(russian.encode("cp1251"), encoding="cp1251"),
        hf.read_oem(io.StringIO(declared)),
    ):
        assert message.header["ORIGINATOR"] == "Цуп Centre"
    with pytest.warns(UserWarning, match="line 5: .*read as Windows-1252"):
        assert contents(read(FULL.encode("cp1252"))) == contents(read(FULL))


def test_looser_spellings_read_the_same(xml):
    for loose in (
        FULL.replace(" 4.75 ", "\t4.75\t").replace(" -0.008", " \u22120.008"),
        FULL.replace("REF_FRAME = ", "ref_frame=").replace("META_STOP", "  meta_stop"),
        FULL.replace("T00:00:00 7000", " 00:00:00 7000"),
        re.sub(r">\s+<", "><", xml),
        re.sub(r"<(/?)(?=\w)", r"<\1n:", xml).replace(" id=", ' xmlns:n="urn:ccsds" id='),
        xml.replace("<oem", "<ndm><oem").replace("<X>", '<X units="km">') + "</ndm>",
    ):
        assert contents(read(loose)) == contents(read(FULL))


def test_a_file_of_many_blocks(tmp_path):
    states = [STATE.replace("7000", f"{7000 + row:.15e}") + " " * 200 for row in range(5000)]
    message = read(text(*states))
    assert message.segments[0].positions[:, 0].value.tolist() == list(range(7000, 12000))
    on_one_line = written(message, tmp_path, "xml").replace("\n", "")
    assert contents(read(on_one_line)) == contents(message)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("ra,dec\n1,2\n", "not an orbit ephemeris message"),
        ("CCSDS_OPM_VERS = 2.0\n", "this is a CCSDS OPM"),
        ('<omm id="CCSDS_OMM_VERS"/>', "this is a CCSDS OMM"),
        ("CCSDS_OEM_VERS = 2.0\n", "has no segment"),
        (text(version="4.0"), "must be 1.0, 2.0 or 3.0"),
        (text("COMMENT nothing"), "line 4: .*no states"),
        (text(STATE, STATE.replace("7.5", "7.x5")), "line 14: '7.x5' is not a usable number"),
        (text(STATE.replace("7.5", "nan")), "line 13: 'nan' is not"),
        (text(STATE.replace("7.5", "7,5")), "line 13: .*decimal point"),
        (text(STATE + " 1"), "line 13: .*six or nine numbers.* not 7"),
        (text(STATE, STATE.replace("07-01", "02-30")), "line 14: .*no such day"),
        (text(STATE.replace("00:00:00", "23:59:60")), "line 13: .*no leap second"),
        (text(STATE.replace("2024-07-01", "07/01/2024")), "line 13: .*not an epoch such as"),
        (text(REF_FRAME_EPOC="2024-001T00:00:00"), "line 12: .*did you mean REF_FRAME_EPOCH"),
        (text(REF_FRAME="GCRF\nREF_FRAME = TOD"), "line 9: REF_FRAME is given twice"),
        (text(CENTER_NAME=None), "CENTER_NAME is missing: give center="),
        (text(REF_FRAME=None), "REF_FRAME is missing.*frame="),
        (text().replace("META_STOP\n", ""), "line 12: expected KEY = value, or META_STOP"),
        (text() + text(), "line 14: a second message"),
        (text(STATE, "COVARIANCE_START", "EPOCH = 2024-001T00:00:00"), "no COVARIANCE_STOP"),
        (text(STATE, "EPOCH = 2024-001T00:00:00", TRIANGLE), "is COVARIANCE_START missing"),
        (text(STATE, covariance("soon")), "line 15: 'soon' is not an epoch"),
        (text(STATE, covariance(STATE[:19]).replace(" 6e-9", "")), "line 15: .*20 numbers"),
        (text("COMMENT " + "x" * 10_000), "line 13: .*longer than"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_kvn_is_refused_with_its_line(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("stateVector>", "statevector>", "did you mean stateVector"),
        ("REF_FRAME_EPOCH>", "REF_FRAME_EPOC>", "did you mean REF_FRAME_EPOCH"),
        ("<X>", '<X units="m">', "X must be in km, not m"),
        ("<Y>-6.325000000000000e+01", "<Y>-6x", "'-6x' is not a usable number"),
        ("<Z>1.5", "<Z><Z>1.5", "Z holds a value"),
        ("<X_DDOT>-8.000000000000000e-03</X_DDOT>", "<X>1</X>", "X is given twice"),
        ("<COMMENT>Before the st", "7000 0 0<COMMENT>Before the st", "stands outside any value"),
        ("Ørsted", "&unknown;", "the XML is cut or garbled: undefined entity"),
    ],
)
def test_bad_xml_is_refused_with_its_line(xml, old, new, cause):
    line = xml.count("\n", 0, xml.index(old)) + 1
    with pytest.raises(ValueError, match=f"line {line}: .*{cause}"):
        read(xml.replace(old, new))


def test_xml_expands_no_entity_and_opens_nothing(xml, tmp_path):
    other = tmp_path / "other.txt"
    other.write_text("from another file")
    for doctype in (
        '<!DOCTYPE oem [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>',
        f'<!DOCTYPE oem [<!ENTITY b SYSTEM "{other.as_uri()}">]>',
        f'<!DOCTYPE oem SYSTEM "{other.as_uri()}">',
    ):
        with pytest.raises(ValueError, match="line 2: the XML may not have a DOCTYPE"):
            read(xml.replace("<oem", doctype + "<oem").replace("Ørsted", "&b;"))


def test_a_message_cut_short_is_noticed(xml):
    with pytest.raises(ValueError, match="cut or garbled"):
        read(xml[: len(xml) // 2])
    with pytest.warns(UserWarning, match="stops within line 13"):
        read(text(STATE + ".1234", STOP_TIME="2024-07-02T00:00:00")[:-3])


def test_the_limits(monkeypatch, xml):
    monkeypatch.setattr(reading, "MOST_BYTES", 4 * 10**6)
    # None of these is read to its end, where the limit on size would refuse it.
    endless = b"1" * 6 * 10**6
    for start, cause in (
        (b"", "not an orbit ephemeris message"),
        (FULL.encode(), "longer than"),
        (xml[: xml.index("Ørsted")].encode(), "longer than"),
        (xml[: xml.index(' id="')].encode() + b' a="', "longer than"),
    ):
        with pytest.raises(ValueError, match=cause):
            read(gzip.compress(start + endless, 1))
    with pytest.raises(ValueError, match="larger than 4 MB"):
        read(FULL + (" " * 999 + "\n") * 5000)
    monkeypatch.setattr(kvn, "MOST_LINES", 1000)
    with pytest.raises(ValueError, match="more than 1,000 lines"):
        read(FULL + "\n" * 1000)


@pytest.mark.parametrize("form", ["kvn", "xml"])
def test_any_damage_gives_a_message_or_our_own_error(form, xml, tmp_path):
    generator, whole = random.Random(14), (FULL if form == "kvn" else xml).encode()
    pieces = [*re.split(rb"(\s+|[<>])", whole), b"1e999", b"\xff", b"\0", b"-", b"9" * 30, b"\x0c"]
    read_well, errors = 0, []
    for _ in range(250):
        lines = whole.splitlines(keepends=True)
        for _ in range(generator.randint(1, 2)):
            at, line = generator.randrange(len(lines)), generator.choice(lines)
            cut = generator.randrange(len(lines[at]) + 1)
            head, tail = lines[at][:cut], lines[at][cut + generator.randint(0, 6) :]
            noise = generator.choice([generator.choice(pieces), generator.randbytes(2)])
            lines[at] = generator.choice([b"", line, line + lines[at], head + noise + tail])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                message = read(b"".join(lines))
            except ValueError as error:
                errors.append(error)
                continue
            read_well += 1
            if read_well % 4 == 0:
                again = read(written(message, tmp_path, generator.choice(["kvn", "xml"])))
                assert [s.epochs for s in again.segments] == [s.epochs for s in message.segments]
                with contextlib.suppress(ConvertError):
                    message.transform_to("GCRF")
    assert 10 < read_well < 240
    assert all(str(error).startswith("the message") for error in errors)


def test_messages_are_told_from_tables(convert, xml):
    messages = [FULL, xml, "\n  CCSDS_OPM_VERS=2.0"]
    for content in [*messages, "", "x,y,z\n1,2,3", "<VOTABLE>", "# From CCSDS_OEM_VERS = 2"]:
        cause = convert.refusal(content.encode("utf-16"), "--to TOD --time J2000")
        assert ("this is an orbit message" in cause) == (content in messages)


def test_the_name_gives_the_form_and_no_file_is_lost(tmp_path, monkeypatch, xml):
    for name, form in (("a.XML", "xml"), ("a.kvn", "kvn"), ("a.oem", "xml")):
        read(xml).write(tmp_path / name)
        assert hf.read_oem(tmp_path / name).form == form
    before = (tmp_path / "a.kvn").read_bytes()
    with pytest.raises(FileExistsError):
        read(text()).write(tmp_path / "a.kvn")

    def full_disk(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="no space"):
        read(text()).write(tmp_path / "a.kvn", overwrite=True)
    assert (tmp_path / "a.kvn").read_bytes() == before
    assert len(list(tmp_path.iterdir())) == 3
