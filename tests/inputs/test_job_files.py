"""Job files as people type them, and the slips that must not pass in silence."""

import json
import re

import pytest
from one_strip import ANALYSIS, NODES, QUADS, abaqus, damage_of, job_on
from texts import changed

import modalife
from modalife import InputError

CURVE = 'sn = { stress = "range", slope = 7, strength = 100, cycles = 2e6 }'


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return damage_of(job_on(tmp_path_factory.mktemp("plain"), "deck.inp", abaqus()))


@pytest.mark.parametrize("unit", ["g2/Hz", "G^2/Hz", "g²/Hz"])
def test_a_job_from_windows_with_accents_and_other_spellings(tmp_path, plain, unit):
    (folder := tmp_path / "essai à chaud" / "new tests").mkdir(parents=True)
    (folder / "pièce 1.inp").write_text(changed(abaqus(), ("STRIP", "TÔLE")), encoding="utf-8")
    job = 'units = "mm-t-s"\nmodel = { mesh = ".\\new tests\\pièce 1.inp" }\nparts = [{ set = "tôle", kt = 1 }]\n'
    job += changed(ANALYSIS, ("g^2/Hz", unit), (CURVE, f'{CURVE}\nmethod = "Dirlik"\nstress = "von Mises"'))
    (path := folder.parent / "tâche 1.toml").write_bytes(job.replace("\n", "\r\n").encode("utf-8-sig"))
    assert damage_of(path) == pytest.approx(plain, rel=1e-9)


@pytest.mark.parametrize(
    ("units", "millimetre", "megapascal", "density"),  # 1 in is 25.4 mm, and 1 lbf is 4.4482216152605 N
    [
        ("m-kg-s", 1e-3, 1e6, 2700),
        ("mm-kg-ms", 1, 1e-3, 2.7e-6),
        ("in-lbf-s", 1 / 25.4, 25.4**2 / 4.4482216152605, 2.7e-9 * 25.4**4 / 4.4482216152605),
    ],
)
def test_the_same_structure_in_every_unit_system(tmp_path, plain, units, millimetre, megapascal, density):
    mesh = [("*NODE", [(n, x * millimetre, y * millimetre) for n, x, y in NODES]), ("*ELEMENT, TYPE=S4", QUADS)]
    (tmp_path / "mesh.inp").write_text(abaqus([*mesh, ("*BOUNDARY", [(1, 1, 6), (2, 1, 6)])]))
    (tmp_path / "job.toml").write_text(
        f'units = "{units}"\nmodel.mesh = "mesh.inp"\n'
        f'parts = [{{ material = "alloy", thickness = {2 * millimetre} }}]\n'
        f"materials.alloy = {{ young = {70e3 * megapascal}, poisson = 0, density = {density} }}\n"
        + changed(ANALYSIS, ("strength = 100", f"strength = {100 * megapascal}"))
    )
    assert modalife.run(tmp_path / "job.toml").damage == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize(("stress", "strength"), [("range", 100), ("amplitude", 50)])
@pytest.mark.parametrize(("life", "count"), [("cycles", 2e6), ("reversals", 4e6)])
def test_the_same_curve_in_every_form(tmp_path, plain, stress, strength, life, count):
    curve = f'sn = {{ stress = "{stress}", life = "{life}", slope = 7, strength = {strength}, cycles = {count} }}'
    job = job_on(tmp_path, "deck.inp", abaqus(), changed(ANALYSIS, (CURVE, curve)))
    assert damage_of(job) == pytest.approx(plain, rel=1e-9)


SLIPS = {
    ("damping = 0.02", "damping = 2"): r"modes.damping: .*0\.02",
    (', unit = "g^2/Hz"', ""): r'loads\[1\]: .*unit = "g\^2/Hz"',
    ("duration", "durtion"): "durtion: .*Did you mean 'duration'",
    ("[modes]", '[[supports]]\nset = "rot"\n[modes]'): r"supports\[1\]: .*Did you mean 'ROOT'",
}


@pytest.mark.parametrize("slip", SLIPS)
def test_an_error_says_what_to_write(tmp_path, slip):
    with pytest.raises(InputError, match=rf"job.toml, line \d+, .*{SLIPS[slip]}"):
        modalife.read(job_on(tmp_path, "deck.inp", abaqus(), changed(ANALYSIS, slip)))


def test_the_mistakes_of_all_tables_come_together(tmp_path):
    slips = [slip for slip in SLIPS if slip[0] != "duration"]
    with pytest.raises(InputError, match="3 problems") as caught:
        modalife.read(job_on(tmp_path, "deck.inp", abaqus(), changed(ANALYSIS, *slips)))
    assert all(caught.match(SLIPS[slip]) for slip in slips)


@pytest.mark.parametrize(
    ("slip", "warning"),
    [
        (("[modes]", "[materials.alloy]\nyoung = 210e3\ndensity = 7850\n[modes]\ncount = 3"), "unlike any structural"),
        ((CURVE, f"{CURVE}\nyield_strength = 30"), "over the strength of 30"),
        (("[[10, 0.1], [500, 0.1]]", "[[2, 0.1], [9, 0.1]]"), "No mode lies within the 2 to 9 Hz"),
        (("[modes]", "[modes]\ncount = 1\nresidual_vectors = false"), "of the movable mass"),
    ],
)
def test_an_unlikely_job_is_warned_of_in_the_terminal_the_summary_and_the_report(cli, tmp_path, slip, warning):
    job = job_on(tmp_path, "deck.inp", abaqus(), changed(ANALYSIS, slip))
    outcome = cli("run", job, "-o", "out")
    assert (outcome.status, warning in outcome.err) == (0, True)
    assert any(warning in each for each in json.loads((tmp_path / "out" / "summary.json").read_bytes())["warnings"])
    assert warning in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match=warning):
        modalife.run(job, strict=True)


def test_the_plain_job_has_no_warning(tmp_path):
    assert not modalife.run(job_on(tmp_path, "deck.inp", abaqus())).warnings


@pytest.mark.parametrize(
    "change",
    [
        "[materials.alloy]\ndensity = 5e-9",
        '[materials.new]\nyoung = 7e4\npoisson = 0\ndensity = 5e-9\n[[parts]]\nmaterial = "new"',
    ],
)
@pytest.mark.parametrize(
    ("added", "mass"), [("TOTAL MASS\n2e-6", 2e-6), ("MASS PER VOLUME\n3e-9", 3e-9 * 1000)], ids=["total", "per volume"]
)
def test_a_new_density_reaches_solids_that_carry_nonstructural_mass(tmp_path, change, added, mass):
    corners = [(x, y, z) for z in (0, 10) for x, y in ((0, 0), (10, 0), (10, 10), (0, 10))]
    cube = [
        ("*NODE", [(number, *corner) for number, corner in enumerate(corners, 1)]),
        ("*ELEMENT, TYPE=C3D8, ELSET=CUBE", [(1, *range(1, 9))]),
        ("*SOLID SECTION, ELSET=CUBE, MATERIAL=ALLOY\n*MATERIAL, NAME=ALLOY\n*DENSITY\n2.7e-9\n*ELASTIC", [(7e4, 0)]),
        (f"*NONSTRUCTURAL MASS, ELSET=CUBE, UNITS={added}", []),
    ]
    model = modalife.read(job_on(tmp_path, "deck.inp", abaqus(cube), change), modes_only=True).model
    assert modalife.assemble(model).mass_properties.total == pytest.approx(5e-9 * 1000 + mass)


@pytest.mark.parametrize("key", ["parts[1].thickness", "int", "Job"])
def test_an_unknown_key_that_looks_like_a_type(strip_job, key):
    path = strip_job()
    path.write_text(f'"{key}" = 1\n{path.read_text()}')
    with pytest.raises(modalife.InputError, match=re.escape(f"{key}: this key is not known")):
        modalife.read(path)
