"""Nastran decks as preprocessors and people write them."""

import math

import pytest
from one_strip import CASE_CONTROL, NASTRAN, NODES, is_the_strip, job_on, nastran
from texts import changed

import modalife


@pytest.mark.parametrize("mark", ["", "M"])
@pytest.mark.parametrize("style", ["small", "large", "free", "tabs"])
def test_every_field_format_and_continuation_in_another_order(tmp_path, style, mark):
    # The fibres on PSHELL's continuation are the default ones, so other ones show that the line is read.
    assert is_the_strip(tmp_path, "deck.bdf", CASE_CONTROL + nastran(NASTRAN[::-1], style, mark))
    text = CASE_CONTROL + changed(nastran(NASTRAN, style, mark), ("-1.0", "-1.5"))
    assert modalife.read(job_on(tmp_path, "deck.bdf", text)).model.parts[0].property.fibres == (-1.5, 1)


@pytest.mark.parametrize("style", ["small", "large", "free"])
def test_every_spelling_of_a_real(tmp_path, style):
    spellings = ["7.0", ".7E1", "0.7+1", "70.-1", "7.D0", "-7.-1"]
    grids = [("GRID", 101 + k, "", each, 0.0, 0.0) for k, each in enumerate(spellings)]
    model = modalife.read(job_on(tmp_path, "deck.bdf", CASE_CONTROL + nastran(NASTRAN + grids, style))).model
    assert model.coordinates[model.node_ids > 100, 0].tolist() == [7, 7, 7, 7, 7, -0.7]


CYLINDRICAL = [
    ("CORD2C", 5, 0, -10.0, 0.0, 0.0, -10.0, 0.0, 1.0, 0.0, 0.0, 0.0),
    *(("GRID", n, 5, math.hypot(x + 10, y), math.degrees(math.atan2(y, x + 10)), 0.0) for n, x, y in NODES),
    *NASTRAN[len(NODES) :],
]
FORMS = {
    "bulk data alone": nastran(),
    "begin bulk alone": f"BEGIN BULK\n{nastran()}ENDDATA\n",
    "thru": CASE_CONTROL + changed(nastran(), ("123456,1,2", "123456,1,THRU,2")),
    "cylindrical": CASE_CONTROL + nastran(CYLINDRICAL),
    "weight for mass": CASE_CONTROL + changed(nastran(), ("2.7-9", "2.7-6")) + "PARAM,WTMASS,.001\n",
}


@pytest.mark.parametrize("name", FORMS)
def test_bulk_data_alone_ranges_cylinders_and_weights(tmp_path, name):
    assert is_the_strip(tmp_path, "deck.bdf", FORMS[name])
