"""A life depends neither on the order of a deck's cards nor on the format of each one's fields."""

from pathlib import Path
from tempfile import TemporaryDirectory

from hypothesis import given, settings
from hypothesis import strategies as st
from one_strip import ABAQUS, CASE_CONTROL, DYNA, NASTRAN, abaqus_keyword, dyna_keyword, is_the_strip, nastran_card

quickly = settings(max_examples=10, deadline=None, derandomize=True, database=None)
chances = st.randoms(use_true_random=True)


def check(name, pieces, chance, head=""):
    chance.shuffle(pieces)
    with TemporaryDirectory() as folder:
        assert is_the_strip(Path(folder), name, head + "".join(pieces))


def scattered(keywords, chance):
    """The nodes and the elements, shuffled and each cut into two keywords; and then the rest."""
    for *head, rows in keywords[:2]:
        rows, cut = chance.sample(rows, len(rows)), chance.randrange(1, len(rows))
        yield from ((*head, rows[:cut]), (*head, rows[cut:]))
    yield from keywords[2:]


@quickly
@given(chances)
def test_nastran(chance):
    styles = ("small", "large", "free", "tabs")
    cards = [nastran_card(card, chance.choice(styles), chance.choice(("", f"M{k}"))) for k, card in enumerate(NASTRAN)]
    check("deck.bdf", [chance.choice((card, card.lower())) for card in cards], chance, CASE_CONTROL)


@quickly
@given(chances)
def test_dyna(chance):
    styles = ("commas", "fixed", "long")
    check("deck.k", [dyna_keyword(each, chance.choice(styles)) for each in scattered(DYNA, chance)], chance)


@quickly
@given(chances)
def test_abaqus(chance):
    def written(keyword):
        text = abaqus_keyword(keyword, chance.choice((",", ", ", " ,\t", ",      ")), chance.choice(("", ",", " ")))
        return chance.choice((text, text.lower(), f"** a comment\n{text}"))

    check("deck.inp", list(map(written, scattered(ABAQUS, chance))), chance)
