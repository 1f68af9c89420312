import shapely
from hypothesis import given
from hypothesis import strategies as st

import sdts_ogr
from tests.handmade import Handmade
from tests.support import shapes

SIDE = 5


@given(
    st.lists(st.integers(1, 4), min_size=SIDE**2, max_size=SIDE**2),
    st.randoms(use_true_random=False),
)
def test_any_colouring_of_a_grid_gives_the_union_of_its_cells(tmp_path_factory, colors, random):
    def color(x, y):
        return colors[y * SIDE + x] if 0 <= x < SIDE and 0 <= y < SIDE else 1

    chains = []
    for x in range(SIDE + 1):
        for y in range(SIDE + 1):
            for end, left, right in (
                ((x + 1, y), (x, y), (x, y - 1)),
                ((x, y + 1), (x - 1, y), (x, y)),
            ):
                step = random.choice([1, -1])
                sides = [f"PC01#{color(*cell)}" for cell in (left, right)][::step]
                chains.append({"PIDL": sides[0], "PIDR": sides[1], "SADR": [(x, y), end][::step]})
    random.shuffle(chains)
    made = Handmade().objects("LE01", *chains).objects("PC01", {"OBRP": "PW"}, {}, {}, {})
    found = shapes(sdts_ogr.open(made.write(tmp_path_factory.mktemp("grid")))["PC01"])
    for number in (2, 3, 4):
        cells = [
            shapely.box(x, y, x + 1, y + 1)
            for x in range(SIDE)
            for y in range(SIDE)
            if color(x, y) == number
        ]
        polygon = found[number - 1]
        assert (
            (polygon.is_valid and polygon.equals(shapely.union_all(cells)))
            if cells
            else polygon is None
        )
