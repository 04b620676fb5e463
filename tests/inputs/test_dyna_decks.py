"""LS-DYNA decks as preprocessors and people write them."""

import pytest
from one_strip import DYNA, MASS, NODES, QUADS, dyna, is_the_strip
from texts import changed

import modalife

FIXED = dyna(style="fixed")
LAYOUTS = {
    "short cards": FIXED,
    "fields that touch": changed(FIXED, ("   2.7e-09   70000.0", "2.70000E-97.000000E4")),
    "a card of spaces": changed(FIXED, ("*PART\nstrip\n", f"*PART\n{' ' * 80}\n")),
    "commas": changed(dyna(), (",\n", "\n"), ("LIST\n1\n", "LIST\n1,\n")),
    "titles": changed(FIXED, ("*MAT_ELASTIC", "*MAT_ELASTIC_TITLE\n6061, T6"), ("_LIST", "_LIST_TITLE\n1")),
    "long, by keyword": dyna(style="long"),
    "long, by file": "*KEYWORD LONG=Y\n" + changed(dyna(style="long"), (" +\n", "\n")),
    "an include": "*INCLUDE\nnodes.k\n" + dyna(DYNA[1:]),
    "a parameter": "*PARAMETER\nR young      70000.0\n" + changed(FIXED, ("   70000.0", "&young    ")),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_layout_of_the_cards_does_not_matter(tmp_path, name):
    (tmp_path / "nodes.k").write_text(dyna(DYNA[:1]))
    assert is_the_strip(tmp_path, "deck.k", LAYOUTS[name])


def test_degenerate_elements_constraints_on_nodes_and_scale_factors_of_zero(tmp_path):
    nodes = (*DYNA[0][:2], [(n, x, y, 0.0, 7 * (x == 0), 7 * (x == 0)) for n, x, y in NODES])
    assert is_the_strip(tmp_path, "deck.k", dyna([nodes, *DYNA[1:5]], "fixed"))

    halves = [row for n, a, b, c, d in QUADS for row in ((2 * n, 1, a, b, c, c), (2 * n + 1, 1, a, c, d, d))]
    tet = "*NODE\n50,0,0,6\n*ELEMENT_SOLID\n1,2,1,3,2,50,50,50,50,50\n*PART\n\n2,2,1\n*SECTION_SOLID\n2,1\n"
    weight = (
        "*CONTROL_IMPLICIT_GENERAL\n1,1.0\n*CONTROL_IMPLICIT_SOLUTION\n1\n*CONTROL_TERMINATION\n1.0\n"
        "*DEFINE_CURVE\n1,0,0.0,0.0\n0,0\n1,3\n*LOAD_NODE_POINT\n18,3,1,0.0\n"
    )
    (tmp_path / "deck.k").write_text(dyna([nodes, (*DYNA[1][:2], halves), *DYNA[2:5]]) + tet + weight)
    results = modalife.run(tmp_path / "deck.k", units="mm-t-s")
    assert results.study.model.count_by_kind() == {"tria3": 16, "tet4": 1}
    mass = modalife.assemble(results.study.model).mass_properties.total
    assert mass == pytest.approx(MASS + 2.7e-9 * 37.5 * 20 * 6 / 6)
    assert results.statics[0].solution.reactions[:, 2].sum() == pytest.approx(-3)  # each factor of 0 stands for 1
