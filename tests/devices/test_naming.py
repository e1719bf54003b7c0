"""Devices are named in a study, a manifest, a column or Python, and slips get a clear error."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import schottky_bayes as sb
from schottky_bayes.data.devices import variables_of
from schottky_bayes.workflow.study import load_study

VOLTS = np.linspace(0.1, 0.4, 8)


def rows(scale):
    return [f"{v:.3f},{scale * np.expm1(v / 0.027):.5g}" for v in VOLTS]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, scale in (("a", 1e-9), ("b", 2e-9), ("c", 3e-9)):
        Path(f"{name}.csv").write_text("\n".join(["V (V),I (A)", *rows(scale)]))


def study(*entries, **given):
    files = (
        f'[[file]]\npath = "{name}.csv"\n{text}' for name, text in zip("abc", entries, strict=False)
    )
    Path("study.toml").write_text("\n".join(["temperature = 300", *files]))
    return load_study(["study.toml"], given).data


def manifest(*lines):
    Path("list.csv").write_text("\n".join(lines))
    return load_study(["list.csv"], {"temperature": 300}).data


def table(heading, first, second, columns):
    lines = [
        f"{own},{row}" for own, scale in ((first, 1e-9), (second, 2e-9)) for row in rows(scale)
    ]
    Path("all.csv").write_text("\n".join([f"{heading},V (V),I (A)", *lines]))
    return sb.read("all.csv", temperature=300, columns=columns)


def in_python():
    each = (("a.csv", "A", 200, "Ni"), ("b.csv", "B", 400, "Pt"))
    first, second = (
        sb.read(f, temperature=300, device=d, variables={"anneal": t, "metal": m})
        for f, d, t, m in each
    )
    return first + second


@pytest.mark.parametrize(
    "way",
    [
        lambda: study(
            'device = "A"\nvariables = {anneal = 200, metal = "Ni"}',
            'device = "B"\nvariables = {anneal = 400, metal = "Pt"}',
        ),
        lambda: manifest("device,path,var.anneal,var.metal", "A,a.csv,200,Ni", "B,b.csv,400,Pt"),
        lambda: table(
            "Sample,T (C),var.metal", "A,200,Ni", "B,400,Pt", "device=Sample,var.anneal=T (C)"
        ),
        in_python,
    ],
)
def test_every_way_gives_the_same_devices(way):
    data = way()
    assert data.devices == ["A", "B"] and data.temperatures == [300] and not data.warnings
    assert variables_of(data) == {"anneal": {"A": 200, "B": 400}, "metal": {"A": "Ni", "B": "Pt"}}
    assert data.curves[1].value == pytest.approx(2 * data.curves[0].value, rel=1e-4)


def test_a_manifest_as_a_spreadsheet_saves_it():
    data = manifest("DEVICE;PATH;VAR.t;var.u", "as\xa0grown;a.csv;200,5;none", "B;b.csv;300;4")
    assert variables_of(data) == {
        "t": {"as grown": 200.5, "B": 300},
        "u": {"as grown": "none", "B": "4"},
    }
    assert "'u' is not a number on every device" in data.notes[-1]


def test_a_column_of_numbers_names_devices():
    assert table("Die", "7", "12", "device=1").devices == ["7", "12"]


def test_an_unnamed_column_keeps_one_contact_and_gives_the_mend():
    data = table("Device", "A", "B", None)
    assert not data.devices and "device=Device" in data.warnings[0]


def test_devices_can_be_chosen_and_ordered():
    entries = 'device = "A"', 'device = "B, annealed"', 'device = "C"'
    assert study(*entries, only_devices="C,A").devices == ["C", "A"]
    assert study(*entries, only_devices=["B, annealed", "A"]).devices == ["B, annealed", "A"]


@pytest.mark.parametrize(
    ("way", "words"),
    [
        (lambda: study('device = "A"', ""), "b.csv: this file names no device"),
        (lambda: study('device = "dot 1"', 'device = "Dot1"'), "spelt almost like 'dot 1'"),
        (lambda: study('device = "first"', 'device = "B"', only_devices="frist"), "first"),
        (
            lambda: study('device = "A"\nvariables = {t = 1}', 'device = "B"'),
            "'B' has no variable 't'",
        ),
        (
            lambda: study('device = "A"\nvariables = {t = 1}', 'device = "A"\nvariables = {t = 2}'),
            "two devices seem",
        ),
        (
            lambda: study('device = "A"\narea = 0.01', 'device = "A"\narea = 0.04'),
            "two devices seem",
        ),
        (lambda: study("variables = {t = 1}"), "number 1: Variables belong to a device"),
        (lambda: study('device = ""'), "number 1: The name of the device"),
        (lambda: study('device = "A"\nvariables = {t = nan}'), "finite number"),
        (lambda: study('device = "A"\nvariables = 3'), "pair names with values"),
        (lambda: study('device = "mean"', 'device = "B"'), "kind of barrier"),
        (lambda: study("", per_device="phi_b"), "two or more devices"),
        (
            lambda: manifest("device,path", "A,a.csv", "A,b.csv"),
            "line 3: the device 'A' is listed twice",
        ),
        (lambda: manifest("device,path,var.t", "A,a.csv,1", "B,b.csv,"), "'B' has no variable 't'"),
        (
            lambda: manifest("device,path,doping", "A,a.csv,1e15", "B,b.csv,1e16"),
            "differ in doping",
        ),
        (lambda: table("Sample", "A", "B", "device=Smaple"), "matches no column"),
        (lambda: table("Sample,var.t", "A,1", "A,2", "device=Sample"), "two devices seem"),
    ],
)
def test_a_slip_is_named(way, words):
    with pytest.raises(sb.InputError, match=words):
        way()


def test_too_many_devices_are_sent_to_batch():
    (curve,) = sb.read("a.csv", temperature=300)
    data = sb.Dataset(tuple(replace(curve, device=f"D{i}") for i in range(17)))
    with pytest.raises(sb.InputError, match=r"17 devices.*batch"):
        sb.fit(data)
