"""Abaqus and CalculiX decks as preprocessors and people write them."""

import numpy as np
import pytest
from one_strip import ABAQUS, NODES, QUADS, abaqus, is_the_strip, job_on
from texts import changed

import modalife


def test_every_member_of_a_set_is_found(tmp_path):
    sets = (
        "*NSET, NSET=BOTH\nODD, EXTRA\n*NSET, NSET=ODD, GENERATE\n1, 7, 2\n*NODE, NSET=EXTRA\n50, 0, 0, 9\n"
        "*ELSET, ELSET=HALF, GENERATE\n1, 4\n*ELSET, ELSET=LATE\n5, 6, 7, 8\n*ELSET, ELSET=STRIP\nHALF, LATE\n"
    )
    text = changed(abaqus(), ("S4, ELSET=STRIP", "S4")) + sets
    model = modalife.read(job_on(tmp_path, "deck.inp", text)).model
    assert model.node_ids[model.node_sets["BOTH"]].tolist() == [1, 3, 5, 7, 50]
    assert model.element_ids[model.element_sets["LATE"]].tolist() == [5, 6, 7, 8]
    assert is_the_strip(tmp_path, "deck.inp", text)


WITH_GAPS = [
    ("*NODE", [(7 * number, x, y, 0.0) for number, x, y in NODES]),
    (ABAQUS[1][0], [(1000 * number, *(7 * each for each in nodes)) for number, *nodes in QUADS]),
    (ABAQUS[2][0], [(7, 14)]),
    *ABAQUS[3:],
]
LAYOUTS = {
    "several node blocks": abaqus([("*NODE", ABAQUS[0][1][9:]), *ABAQUS[1:], ("*NODE", ABAQUS[0][1][:9])]),
    "gaps in ids": abaqus(WITH_GAPS),
    "a wrapped element": changed(abaqus(), ("2, 3, 5, 6, 4\n", "2, 3, 5,\n6, 4\n")),
    "trailing commas": abaqus(ending=","),
    "letter case": changed(abaqus().lower(), ("elset=strip, material=alloy", "ElSet=Strip, Material=ALLOY")),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_layout_of_the_lines_does_not_matter(tmp_path, name):
    assert is_the_strip(tmp_path, "deck.inp", LAYOUTS[name])


def test_an_include_from_another_folder_and_a_moved_and_turned_instance(tmp_path, monkeypatch):
    # The part lies along y. The instance is moved to the origin, and then turned by -90 degrees about z.
    nodes = ("*NODE", [(number, 5 - y, x + 6, 7.0) for number, x, y in NODES])
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "strip.inp").write_text(abaqus([nodes, *ABAQUS[1:4]]))
    text = (
        "*PART, NAME=P\n*INCLUDE, INPUT=parts/strip.inp\n*END PART\n*ASSEMBLY, NAME=A\n*INSTANCE, NAME=I, PART=P\n"
        f"-5, -6, -7\n0, 0, 0, 0, 0, 1, -90\n*END INSTANCE\n*END ASSEMBLY\n{abaqus(ABAQUS[4:5])}"
        "*BOUNDARY\nI.ROOT, 1, 6\n"
    )
    monkeypatch.chdir(tmp_path / "parts")
    model = modalife.read(job_on(tmp_path, "deck.inp", text)).model
    assert model.coordinates == pytest.approx(np.array([(x, y, 0) for _, x, y in NODES]), abs=1e-9)
    assert is_the_strip(tmp_path, "deck.inp", text)
