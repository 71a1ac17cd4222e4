"""Models as ISOLA, FK and CPS write them."""

from dataclasses import astuple

import pytest

from mtstudio.engine.errors import InputError
from mtstudio.io.builtin_models import builtin_model
from mtstudio.io.model96 import model96_text
from mtstudio.io.model_file import is_model, model_text, parse_model

LAYERS = [
    (4, 5.25, 600, 3, 300, 2.5),
    (26, 6.3, 800, 3.6, 400, 2.8),
    (0, 7.875, 900, 4.5, 450, 3.3),
]
ISOLA = """Crustal model     test
number of layers
   3
Parameters of the layers
depth of layer top(km)   Vp(km/s)    Vs(km/s)    Rho(g/cm**3)    Qp     Qs
  0.   5.25  3    2.5  600 300
  4.   6.3   3.6  2.8  800 400
 30.   7.875 4.5  3.3  900 450
*******************
"""
FORMS = {
    "ISOLA": ISOLA,
    "FK": "4 3 5.25 2.5 300 600\n26 3.6 6.3 2.8 400 800\n0 4.5 7.875 3.3 450 900\n",
    "FK by ratio": "4 3 1.75 2.5 300 600\n26 3.6 1.75 2.8 400 800\n0 4.5 1.75 3.3 450 900\n",
    "FK without Qp": "4 3 5.25 2.5 300\n26 3.6 6.3 2.8 400\n0 4.5 7.875 3.3 450\n",
}


def layers_of(text):
    return [astuple(layer) for layer in parse_model(text, "m", "m").layers]


@pytest.mark.parametrize("name", FORMS)
def test_each_form_gives_the_same_layers(name):
    assert is_model(FORMS[name]) and layers_of(FORMS[name]) == LAYERS


def test_fks_defaults():
    assert layers_of("4 3 5\n0 4.5 8\n")[0] == (4, 5, 1000, 3, 500, 2.37)
    assert layers_of("4 3 5 100\n0 4.5 8 200\n")[0] == (4, 5, 200, 3, 100, 2.37)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        # Vp before Vs, which is neither MTINV's order nor FK's.
        ("4 5.25 3 2.5 600 300\n0 7.9 4.5 3.3 900 450\n", "the columns are"),
        (ISOLA.replace("   3\n", "   4\n"), "4 layers are declared, and 3 listed"),
        (ISOLA.replace(" 30. ", " 3. "), "line 7: the layers' tops must increase"),
        ("4 5 600 3 300 2.5\n1 1.5 600 0 300 1\n0 8 900 4.5 450 3.3\n", "line 2: Vs is 0"),
    ],
)
def test_what_cannot_be_read_is_named(text, message):
    with pytest.raises(InputError, match=message):
        layers_of(text)


def test_a_table_of_three_columns_is_no_model():
    assert not is_model("1 2.5 4.4\n2 3.5 6.1\n3 3.6 6.2\n")


def test_water_on_top_is_left_out_with_a_remark():
    rows = [(2.5, 1.5, 50000, 0, 0, 1.03), *LAYERS]
    model = parse_model("\n".join(" ".join(map(str, row)) for row in rows), "m", "m")
    assert [astuple(layer) for layer in model.layers] == LAYERS
    assert "2.5 km of water" in model.remark


@pytest.mark.parametrize("text_of", [model_text, model96_text])
@pytest.mark.parametrize(("name", "spherical"), [("ak135", True), ("wus", False)])
def test_a_models_shape_survives_saving(text_of, name, spherical):
    assert parse_model(text_of(builtin_model(name)), name, name).spherical is spherical
