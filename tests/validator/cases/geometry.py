from tests.validator.cases import breaks
from tests.validator.drafts import (
    AT,
    SQUARE,
    cadd,
    plain,
    point,
    raster,
)
from tests.validator.scenes import (
    composite,
    g_polygon,
    halves,
    with_annex,
    with_chains,
    with_island,
)

# Objects
breaks(
    "addresses_are_readable",
    lambda: (
        point()
        .set("IREF", HFMT="BFP64")
        .stored("NE01", X="B(64)", Y="B(64)")
        .set("NE01", SADR=[(float("nan"), 1)])
    ),
)
breaks("lines_have_two_vertices", lambda: cadd().objects("LS01", AT))
breaks("arcs_define_a_curve", lambda: cadd().objects("AC01", {"ARAD": [(0, 0), (1, 0), (0, 90)]}))
breaks(
    "components_meet_and_rings_close",
    lambda: cadd().objects("LS01", {"SADR": SQUARE[:3]}).objects("RS01", {"LAID": ["LS01#1"]}),
)
breaks("composites_do_not_hold_themselves", lambda: composite(cadd(), "FF01#1"))
breaks(
    "composites_are_within_our_limits",
    lambda: composite(cadd()).objects(
        "FF01", *({"FRID": [f"FF01#{n + 2}"]} for n in range(300)), {"FRID": ["NE01#1"]}
    ),
)
breaks("composites_have_members", lambda: composite(plain()))
breaks("chains_and_nodes_have_coordinates_or_none_has", lambda: halves().set("NO01", 1, SADR=None))
breaks(
    "objects_are_made_of_the_right_objects",
    lambda: cadd().objects("RS01", {"LAID": ["LE01#1"]}),
    lambda: cadd().set("NE01", SADR=[(0, 0)]).set("LE01", SNID=["NE01#1"]),
    lambda: cadd().objects("RU01", {"LAID": ["LE01#1"]}).objects("PG01", {"RFID": ["RU01#1"]}),
)
breaks(
    "rings_do_not_intersect_themselves",
    lambda: (
        cadd()
        .objects("LS01", {"SADR": [(0, 0), (9, 9), (9, 0), (0, 9), (0, 0)]})
        .objects("RS01", {"LAID": ["LS01#1"]})
    ),
)
breaks(
    "colours_and_fonts_are_in_their_index",
    lambda: with_annex().add("SYRP", {"CLDX": 2}).add("CLRX", {"RED": 1.0}),
)

# Graphs
breaks(
    "chains_intersect_only_at_nodes",
    lambda: with_chains(cadd(), [(10, 10), (30, 30)], [(10, 30), (30, 10)]),
    lambda: with_chains(cadd(), [(10, 10), (20, 20), (30, 30)], [(10, 30), (20, 20), (30, 10)]),
    lambda: with_chains(cadd(), [(10, 10), (30, 10)], [(20, 10), (20, 30)]),
    lambda: with_chains(cadd(), [(10, 10), (30, 10)], [(20, 10), (40, 10)]),
    lambda: with_chains(cadd(), [(10, 10), (30, 30), (30, 10), (10, 30)]),
    lambda: with_chains(cadd(), [(90, 90), (50, 50)]),
    lambda: with_chains(cadd(), [(10, 10), (30, 10), (10, 10)]),
)
breaks(
    "network_chains_do_not_cross_themselves",
    lambda: cadd().objects(
        "LY01",
        {"SNID": ["NO01#1"], "ENID": ["NO01#1"], "SADR": [(0, 0), (9, 9), (9, 0), (0, 9), (0, 0)]},
    ),
)
breaks("chains_end_at_their_nodes", lambda: cadd().objects("NO01", AT))
breaks(
    "a_point_has_one_planar_node",
    lambda: with_chains(cadd(), [(10, 10), (20, 20)], [(20, 20), (30, 10)]),
)
breaks("nodes_bound_a_chain_or_a_link", lambda: cadd().append("NO01", OBRP="NO", **AT))

# Polygons
breaks(
    "polygons_close",
    lambda: cadd().append("PC01", OBRP="PC"),
    lambda: halves().set("LE01", 2, PIDL=["PC01#2"], PIDR=["PC01#3"]),
)
breaks("polygons_are_sound_areas", lambda: g_polygon(SQUARE, [(9, 9), (120, 9), (9, 20), (9, 9)]))
breaks(
    "polygons_are_continuous",
    lambda: with_chains(cadd(), [(x + 100, y) for x, y in SQUARE], left=2, right=1),
    lambda: g_polygon(SQUARE, [(x + 100, y) for x, y in SQUARE]),
)
breaks(
    "the_rings_of_a_g_polygon_are_apart",
    lambda: g_polygon(SQUARE, [(0, 0), (20, 9), (9, 20), (0, 0)]),
)
breaks("polygons_are_mutually_exclusive", lambda: with_island(cadd(), right=1))
breaks(
    "polygons_lie_on_the_side_that_chains_say",
    lambda: cadd().set("LE01", PIDL=["PC01#1"], PIDR=["PC01#2"]),
)
breaks(
    "inner_chains_lie_in_their_polygon",
    lambda: with_chains(cadd(), [(100, 0), (120, 0)]),
    lambda: with_chains(cadd(), [(10, 10), (20, 20)], left=1, right=1),
)
breaks(
    "points_lie_in_the_polygon_that_they_name",
    lambda: cadd().objects("NA01", {"SADR": [(200, 20)], "ARID": ["PC01#2"]}),
    lambda: cadd().set("NE01", SADR=[(200, 20)], ARID=["PC01#2"]),
)
breaks("a_manifold_has_one_universe", lambda: plain().append("PC01", OBRP="PW"))

# Rasters
breaks(
    "rasters_can_be_read",
    lambda: raster().set("LDEF", NROW=0),
    lambda: raster().set("RSDF", CMPR="RLE"),
)
breaks("rasters_have_all_their_cells", lambda: raster().remove("CEL0", ROWI=2))
breaks("cells_are_in_their_domain", lambda: raster().set("DDOM", DVAL=1))
breaks(
    "the_dem_is_not_one_of_the_misplaced",
    lambda: raster().set("IDEN", DCDT="1998").set("LDEF", LLBL="ELEVATION"),
)
