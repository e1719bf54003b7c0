"""Finding devices, and what follows from their names."""

import re
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schottky_bayes import InputError
from schottky_bayes.storage.naming import folder_names
from schottky_bayes.wafer import jobs
from schottky_bayes.wafer.devices import find_devices
from schottky_bayes.wafer.jobs import seed_of
from schottky_bayes.workflow.manifest import Device

AWKWARD = ["D1", "d1", "..", "../up", "/etc", "a\\b", "CON", "nul.txt", "end.", "end", "x" * 999]


def from_manifest(folder, text):
    (folder / "wafer.csv").write_text(text, encoding="utf-8-sig")
    return find_devices([folder / "wafer.csv"], folder / "out")[0]


@given(st.sets(st.text(min_size=1) | st.sampled_from(AWKWARD)))
def test_folders_are_plain_and_differ_whatever_their_case(names):
    folders = list(folder_names(list(names)).values())
    assert len({folder.lower() for folder in folders}) == len(names)
    for folder in folders:
        assert re.fullmatch(r"[A-Za-z0-9]([\w.+-]{0,62}[A-Za-z0-9])?", folder, re.ASCII)
        assert folder.split(".")[0].upper() not in ("CON", "NUL")


def test_a_plain_name_is_its_own_folder():
    assert folder_names(["W3-D07.a", "007"]) == {"W3-D07.a": "W3-D07.a", "007": "007"}


def test_seed_follows_the_name_and_the_users_seed():
    assert len({seed_of(name, seed) for name in ("a", "A", "1a") for seed in (0, 1, 11)}) == 9


def test_folders_by_pattern_without_the_results_or_stray_files(tmp_path):
    accented = unicodedata.normalize("NFD", "é")
    for name in ("b", accented, "out"):
        (tmp_path / name).mkdir()
    (tmp_path / "map.png").touch()
    devices, warnings = find_devices([tmp_path / "*", tmp_path / "b"], tmp_path / "out")
    assert [device.name for device in devices] == ["b", unicodedata.normalize("NFC", accented)]
    assert "map.png" in warnings[0]


def test_two_folders_of_one_name_are_refused(tmp_path):
    for wafer in "ab":
        (tmp_path / wafer / "d1").mkdir(parents=True)
    with pytest.raises(InputError, match="both be the device 'd1'"):
        find_devices([tmp_path / "*" / "d1"], tmp_path / "out")


def test_manifest_keeps_names_as_text(tmp_path):
    text = "Device;path;x;y;area;fix.r_s\n007;a;1;-2;1mm2;3\n\nNA;b;;;;\n1e3;c\n"
    first, second, third = from_manifest(tmp_path, text)
    assert first == Device("007", tmp_path / "a", 1, -2, {"area": "1mm2", "fix": {"r_s": "3"}})
    assert (second, third.name) == (Device("NA", tmp_path / "b"), "1e3")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "columns device and path"),
        ("V,I\n0,0", "columns device and path"),
        ("device,path", "no devices"),
        ("device,path,aera\na,b,1", "Did you mean 'area'"),
        ("device,path,x,x\na,b,1,1", "appears twice"),
        ("device,path\na,b\na,c", "line 3: the device 'a' is listed twice"),
        ("device,path\na,", "line 2: the path is empty"),
        ("device,path\na,b,c", "more cells"),
        ("device,path,x,y\na,b,1,", "both x and y"),
        ("device,path,x,y\na,b,1,nan", "y is 'nan'"),
    ],
)
def test_bad_manifest_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_manifest(tmp_path, text)


def test_manifest_outranks_flags_and_flags_the_study(tmp_path):
    (tmp_path / "iv.csv").write_text("any")
    (tmp_path / "study.toml").write_text(
        'area = 1\ness = 111\nfloor = 1\n[[file]]\npath = "iv.csv"'
    )
    device = Device("a", tmp_path, options={"diameter": "1mm", "fix": {"n": "1"}})
    job = jobs.prepare(device, {"area": 2, "ess": 222, "fix": {"r_s": 3}})
    assert (job.settings.ess, job.settings.floor, job.settings.fix) == (222, 1, {"n": 1, "r_s": 3})
    assert job.groups[0].options.area_cm2 == pytest.approx(7.854e-3, rel=1e-4)


def test_fingerprint_follows_content_settings_and_version_but_not_the_place(tmp_path, monkeypatch):
    def fingerprint(folder, file="iv_300K.csv", content="1", **options):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / file).write_text(content)
        return jobs.prepare(Device("a", tmp_path / folder), options).fingerprint()

    first = fingerprint("first")
    assert fingerprint("moved") == first
    changed = [
        fingerprint("content", content="2"),
        fingerprint("name", file="iv_310K.csv"),
        fingerprint("area", area=1),
        fingerprint("prior", prior={"n": "normal(1,0.1)"}),
        fingerprint("model", model="linear-barrier"),
        fingerprint("seed", seed=1),
    ]
    monkeypatch.setattr(jobs, "package_version", lambda: "99")
    assert len({first, *changed, fingerprint("version")}) == 8
