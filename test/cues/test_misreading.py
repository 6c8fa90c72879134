"""How a reading is related to a value, and how many votes readings make."""

import itertools

import numpy as np
import pytest
from graphs import graph_of
from scenes import along, lanes

import lp_tracker as lp
from lp_tracker._cues.kinds.category import Category
from lp_tracker._cues.vocabulary import EXACT, NEAR, PARTIAL, SPELLED, UNRELATED, Vocabulary, relation_of
from lp_tracker._cues.votes import Votes, add_nodes
from lp_tracker._settings.tuned.cues import BURST, CHARACTERS_PER_SLIP, LONE_READING, TOP_VALUES

RATE = 25


def relation(reading, value):
    vocabulary = Vocabulary()
    return relation_of(vocabulary, *vocabulary.codes_of([reading, value]).tolist())


def is_part(part, whole):
    rest = iter(whole)
    return all(character in rest for character in part)


def plain_relation(reading, value):
    if reading == value:
        return EXACT
    if not 2 <= max(len(reading), len(value)) <= SPELLED:
        return UNRELATED
    if len(reading) == len(value):
        slips = sum(a != b for a, b in zip(reading, value, strict=True))
        return NEAR if slips <= 1 + (len(value) >= 2 * CHARACTERS_PER_SLIP) else UNRELATED
    if len(reading) == len(value) + 1 and is_part(value, reading):
        return NEAR
    return PARTIAL if 2 * len(reading) >= len(value) and is_part(reading, value) else UNRELATED


@pytest.mark.parametrize(
    ("reading", "value", "expected"),
    [
        ("23", "23", EXACT),
        ("28", "23", NEAR),
        ("123", "23", NEAR),
        ("3", "23", PARTIAL),
        ("32", "23", UNRELATED),
        ("1", "7", UNRELATED),
        ("A8C1Z34", "ABC1234", NEAR),
        ("A8C1Z3A", "ABC1234", UNRELATED),
        ("1234", "ABC1234", PARTIAL),
        ("234", "ABC1234", UNRELATED),
        ("MÜ1234", "MU1234", NEAR),
        ("x" * (SPELLED - 1) + "a", "x" * SPELLED, NEAR),
        ("x" * SPELLED + "a", "x" * SPELLED + "b", UNRELATED),
        ("x" * 300, "x" * 301, UNRELATED),
    ],
)
def test_relations_by_example(reading, value, expected):
    assert relation(reading, value) == expected


def test_the_relations_of_all_short_texts_are_the_plain_ones():
    lengths, vocabulary = range(1, 2 * CHARACTERS_PER_SLIP + 2), Vocabulary()
    texts = ["".join(text) for length in lengths for text in itertools.product("ab", repeat=length)]
    codes = dict(zip(texts, vocabulary.codes_of(texts).tolist(), strict=True))
    for reading, value in itertools.product(texts, repeat=2):
        assert relation_of(vocabulary, codes[reading], codes[value]) == plain_relation(reading, value), (reading, value)


def test_a_code_that_is_used_again_has_the_new_spelling():
    vocabulary = Vocabulary()
    kept, freed = vocabulary.codes_of(["AB12", "AB12345"]).tolist()
    vocabulary.keep({kept})
    assert vocabulary.codes_of(["B1"]).tolist() == [freed]
    assert relation_of(vocabulary, freed, kept) == PARTIAL


def with_slips(value):
    for positions in itertools.combinations_with_replacement(range(len(value)), 2):
        yield "".join("?" if position in positions else character for position, character in enumerate(value))


def with_one_more(value):
    return (value[:position] + "?" + value[position:] for position in range(len(value) + 1))


@pytest.mark.parametrize("misread", [with_slips, with_one_more])
def test_near_texts_share_a_key(misread):
    pairs = [(reading, value) for value in itertools.accumulate("ABCDEFGHIJ") for reading in misread(value)]
    near = [pair for pair in pairs if relation(*pair) == NEAR]
    assert len(near) > 50
    assert [pair for pair in near if set(Category.keys(pair[0])).isdisjoint(Category.keys(pair[1]))] == []


@pytest.mark.parametrize(("part", "value"), [("2", "23"), ("3", "23"), ("ABC1", "ABC1234"), ("C1234", "ABC1234")])
def test_the_beginning_or_the_end_of_a_text_shares_a_key_with_it(part, value):
    assert relation(part, value) == PARTIAL
    assert set(Category.keys(part)) & set(Category.keys(value))


def test_unrelated_plates_seldom_share_a_key():
    random = np.random.default_rng(0)
    keys = [set(Category.keys("".join(random.choice(list("ABCDEFGH0123456789"), 7)))) for _ in range(100)]
    assert np.mean([bool(a & b) for a, b in itertools.combinations(keys, 2)]) < 0.01


def votes_of(frames):
    """Of one target that is read in these frames."""
    scene = along(lanes(1, round(4 * BURST * RATE)), RATE)
    values = ["7" if frame in frames else None for frame in range(len(scene.who))]
    graph = graph_of(lp.Detections(scene.times, scene.boxes, cues={"number": values}))
    votes, rows = Votes(graph.cues.table, 1), np.zeros(len(values), np.int64)
    add_nodes(votes, graph.chains, graph.cues.readings, 1 / RATE, rows, 0, len(rows))
    return votes.summaries[0, graph.cues.table.specs[0]["start"] + TOP_VALUES :][:TOP_VALUES].sum()


@pytest.mark.parametrize("readings", [1, 5, int(BURST * RATE)])
def test_a_burst_is_less_than_one_vote(readings):
    votes = votes_of(range(readings))
    assert votes == pytest.approx(readings / (readings + LONE_READING), rel=1e-4)
    assert votes < 1


def test_readings_far_apart_outvote_more_in_one_burst():
    apart = votes_of([round((burst + 0.5) * BURST * RATE) for burst in range(4)])
    assert apart == pytest.approx(4 * votes_of([0]), rel=1e-4)
    assert apart > votes_of(range(int(BURST * RATE)))
