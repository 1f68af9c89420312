"""What the standard permits, and a careless rule would refuse."""

from tests.validator.drafts import SQUARE, cadd, master, plain, point, raster, user_of_master
from tests.validator.scenes import (
    composite,
    g_polygon,
    geographic,
    halves,
    with_chains,
    with_domain,
    with_entities,
    with_island,
    with_label,
    with_master_beside,
    with_null,
    with_secondary,
    with_time,
    with_two_irefs,
    with_z,
)

CONFORMING = {
    "point": point,
    "cadd": cadd,
    "part 1": plain,
    "raster": raster,
    "master": master,
    "user of a master": user_of_master,
    "master at hand": lambda: with_master_beside(user_of_master(), "1.00"),
    "another dimension": lambda: with_time(plain()),
    "halves": halves,
    "island": lambda: with_island(cadd()),
    "inner chain": lambda: with_chains(cadd(), [(10, 10), (20, 20)]),
    "chain in the universe": lambda: with_chains(cadd(), [(100, 0), (120, 0)], left=1, right=1),
    "repeated vertex": lambda: with_chains(cadd(), [(10, 10), (15, 15), (15, 15), (20, 10)]),
    "long chain": lambda: with_chains(
        cadd(), [(5 + n % 2 * 70, 5 + n // 2 + n % 2) for n in range(0, 140, 3)]
    ),
    "strings may cross": lambda: cadd().objects("LS01", {"SADR": [(0, 0), (9, 9), (9, 0), (0, 9)]}),
    "g-polygon with a hole": lambda: g_polygon(SQUARE, [(9, 9), (20, 9), (9, 20), (9, 9)]),
    "composite of a module": lambda: composite(cadd(), "LE01#-1"),
    "the pole": lambda: geographic(-180, 90),
    "heights": lambda: with_z(point()),
    "domain": lambda: with_domain(point(), (0, 0), (9, 9)),
    "secondary table": lambda: with_secondary(12, 13),
    "entities": lambda: with_entities("WELL"),
    "null": lambda: with_null(point(), "?????????", "point"),
    "cadd null": lambda: with_null(cadd(), "Unknown", "cadd"),
    "label": lambda: with_label("N"),
    "two irefs": with_two_irefs,
    "utf-8 and line breaks": lambda: point().set("IDEN", TITL="Zürich\r\n\tNord"),
    "short dates": lambda: point().set("IDEN", MPDT="1987", DCDT="199902"),
    "wildcard in a global module": lambda: point().add(
        "SCUR", {"CLAS": "UNCLAS", "FRID": ["N*#-1"]}
    ),
    "type as the profiles name it": lambda: point().listing("DQHL", TYPE="Data Quality/Lineage"),
    "state plane": lambda: (
        point().set("XREF", RSNM="SPCS", HDAT="NAX", ZONE="2001").set("IREF", XORG=2e5, YORG=9e5)
    ),
}
