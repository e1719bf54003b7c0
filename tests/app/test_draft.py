"""What the page shows as fitted must be what the command reads from the page's study.toml."""

import shutil
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import schottky_bayes as sb
from schottky_bayes.app.fields import FIELDS, SPELLING, value_of
from schottky_bayes.app.library import Library
from schottky_bayes.app.session import Session
from schottky_bayes.posterior.settings import CHOICES
from schottky_bayes.spelling import spelling_as
from schottky_bayes.workflow.study import load_study
from schottky_bayes.workflow.study_keys import READ_KEYS, SETTING_KEYS
from support import ROOT

FILE = "both kinds.csv"


def new_session(folder):
    (folder / "scratch").mkdir()
    return Session(Library(folder / "results"), folder / "scratch")


def drop(session, files):
    for name, content in files.items():
        (session.incoming / name).parent.mkdir(parents=True, exist_ok=True)
        (session.incoming / name).write_text(content, encoding="utf-8")
    return session.take_incoming()


@pytest.fixture(scope="module")
def table():
    """One file with I-V and C-V at three temperatures."""
    data = sb.simulate(
        "thermionic",
        {"phi_b": 0.8, "n": 1.05, "r_s": 10},
        temperatures=[280, 300, 320],
        voltage="-0.5:0.5:21",
        cv_voltage="-2:0:11",
        material="n-Si",
        area=1e-3,
        doping=1e16,
    )
    return "\n".join(
        f"T (K),V (V),{heading}\n"
        + "".join(
            f"{curve.temperature},{v:.3f},{y:.6e}\n"
            for curve in data.of_kind(kind)
            for v, y in zip(curve.voltage, curve.value, strict=True)
        )
        for kind, heading in (("iv", "I (A)"), ("cv", "C (F)"))
    )


def points(curves):
    return sorted((c.kind, c.temperature, c.area, *c.voltage[c.kept]) for c in curves)


def shown_as_fitted(session):
    return points(curve.fitted for curve in session.read().curves if curve.fitted)


@settings(max_examples=15)
@given(
    left_out=st.sets(st.integers(1, 6), max_size=5),
    iv=st.sampled_from(["", "0.1:", "-0.2:0.3"]),
    cv=st.sampled_from(["", ":-1", "-0.2:0.3"]),
)
def test_the_study_selects_what_was_chosen_and_opens_again(
    tmp_path_factory, table, left_out, iv, cv
):
    session = new_session(tmp_path_factory.mktemp("app"))
    drop(session, {FILE: table})
    session.draft.shared |= {"diameter": "500 um", "fix": "richardson=112, n=1.05", "ess": "200"}
    (file,) = session.draft.files
    file.left_out, file.ranges = left_out, {"iv": iv, "cv": cv}
    expected = []
    for curve in sb.read(session.reader.folder / FILE, diameter="500um"):
        low, high = (file.ranges[curve.kind] or ":").split(":")
        outside = (curve.voltage < float(low or -9)) | (curve.voltage > float(high or 9))
        expected += [curve.leaving_out(outside, "no")] * (curve.number not in left_out)

    text = session.draft.study_text(session.read().entries)
    path = session.reader.folder / "study.toml"
    path.write_text(text, encoding="utf-8")
    study = load_study([path], {})
    assert points(study.data) == shown_as_fitted(session) == points(expected)
    assert study.settings == {"fix": {"richardson": 112, "n": 1.05}, "ess": 200}

    drop(session, {"study.toml": text})
    assert tomllib.loads(session.draft.study_text(session.read().entries)) == tomllib.loads(text)


def test_every_key_of_a_study_has_a_place_in_the_page():
    elsewhere = {*CHOICES, "leave_out", "per_device"}
    assert set(FIELDS) == {*READ_KEYS, *SETTING_KEYS} - elsewhere


@pytest.mark.parametrize(
    "text", ["2e16", "2e16 cm-3", "2E16 cm^-3", "2e16/cm3", "2e22 m\u207b\u00b3"]
)
def test_a_doping_may_have_its_unit(text):
    assert value_of("doping", text) == 2e16


@pytest.mark.parametrize("text", ["2e16 cm-2", "much", "2"])
def test_a_doping_that_is_none_is_refused(text):
    with pytest.raises(sb.InputError, match="--doping"):
        value_of("doping", text)


def test_messages_name_fields_and_leave_the_users_text_alone():
    with spelling_as(SPELLING), pytest.raises(sb.InputError) as caught:
        value_of("v_range", "--area.csv")
    assert str(caught.value).startswith("\u201cVoltage range\u201d: cannot read '--area.csv'.")


def test_a_refused_file_hides_no_other_and_stops_the_analysis(tmp_path, table):
    session = new_session(tmp_path)
    drop(session, {FILE: table, "empty.csv": ""})
    reading = session.read()
    assert len(reading.curves) == 6
    assert reading.problems == {"empty.csv: the file is empty. Export the data again.": 1}
    with pytest.raises(sb.InputError, match=r"empty\.csv"):
        session.start_analysis()


def test_a_folder_gives_both_its_data_and_the_results_within_it(tmp_path, table):
    session = new_session(tmp_path)
    session.library.folder.mkdir()
    shutil.copytree(ROOT / "tests" / "reference" / "format-1", session.incoming / "diode" / "fit")
    assert drop(session, {"diode/iv.csv": table}) == []
    assert [file.name for file in session.draft.files] == ["diode/iv.csv"]
    assert session.library.open("fit").fit.model == "thermionic"


def test_the_demos_material_and_size_are_not_given_to_the_users_file(tmp_path, table):
    session = new_session(tmp_path)
    session.open_demo()
    assert session.draft.shared["material"] == "n-GaAs" and not session.read().problems
    drop(session, {FILE: table})
    assert session.draft.shared == {}
    assert [file.name for file in session.draft.files] == [FILE]


@pytest.mark.parametrize(
    "path", ["{0}/private.csv", "../../private.csv", "../../*.csv", "{0}", ".."]
)
def test_a_study_reads_nothing_that_was_not_dropped(tmp_path, table, path):
    (tmp_path / "private.csv").write_text(table)
    session = new_session(tmp_path)
    with pytest.raises(sb.InputError, match=r"was not dropped|cannot be the name"):
        drop(session, {"study.toml": f"[[file]]\npath = '{path.format(tmp_path)}'\n"})


def test_a_study_finds_its_dropped_files_by_pattern_or_by_name(tmp_path, table):
    session = new_session(tmp_path)
    study = "[[file]]\npath = 'iv_?.csv'\n[[file]]\npath = 'C:\\lab\\other.csv'\n"
    drop(session, {"run/study.toml": study, "run/iv_1.csv": table, "other.csv": table})
    assert [file.name for file in session.draft.files] == ["run/iv_1.csv", "other.csv"]


def test_numbers_of_left_out_curves_do_not_outlast_another_choice_of_lines(tmp_path, table):
    session = new_session(tmp_path)
    drop(session, {FILE: table})
    (file,) = session.draft.files
    file.left_out.add(1)
    file.set("lines", ":43")
    assert np.unique([row[1] for row in shown_as_fitted(session)]).tolist() == [280, 300]
