from tests.validator.cases import breaks
from tests.validator.drafts import (
    SCALE,
    SYSTEM,
    cadd,
    master,
    plain,
    point,
    raster,
)
from tests.validator.scenes import (
    geographic,
    with_domain,
    with_time,
    with_two_irefs,
    with_z,
)

# Catalogs
breaks(
    "required_modules_are_there",
    lambda: point().drop("XREF").set("STAT", MNRF="IREF"),
    lambda: master().drop("MQCG"),
)
breaks("attributes_have_a_schema", lambda: plain().drop("DDSH"))
breaks(
    "the_directory_lists_every_module",
    lambda: point().remove("CATD", NAME="DQHL"),
    lambda: point().remove("CATD", NAME="CATD"),
)
breaks(
    "the_directory_gives_each_modules_type",
    lambda: point().listing("NE01", TYPE="Line"),
    lambda: point().listing("NE01", TYPE="Dots"),
)
breaks(
    "the_directory_names_each_modules_file",
    lambda: point().listing("NE01", FILE="TESTNE02.DDF"),
    lambda: point().append("CATD", NAME="DQHL", TYPE="Lineage", FILE="TESTDQHL.DDF"),
    lambda: point().listing("DDOM", EXTR="Y", MVER="1.00"),
)
breaks(
    "catalogs_name_modules_that_are_there",
    lambda: point().set("CATX", NAM2="NE09"),
    lambda: point().set("STAT", MNRF="NE09"),
)
breaks(
    "catalogs_give_the_true_types",
    lambda: point().set("CATX", TYP2="Line"),
    lambda: point().set("STAT", MNTF="Dots"),
)
breaks(
    "open_codes_are_known",
    lambda: point().add("SCUR", {"CLAS": "HUSH"}),
    lambda: point().set("CATS", AGTP="XX"),
)
breaks("records_are_counted_right", lambda: point().set("STAT", MNRF="AP01", NREC=2))
breaks(
    "addresses_are_counted_right",
    lambda: point().set("STAT", MNRF="NE01", NSAD=5),
    lambda: point().set("STAT", NSAD=1),
)

# Identification and quality
breaks(
    "objects_that_are_there_are_declared",
    lambda: cadd().conformance(GTYN="N"),
    lambda: raster().conformance(RCYN="N"),
)
breaks(
    "objects_that_are_declared_are_there",
    lambda: point().conformance(FFYN="Y"),
    lambda: point().conformance(RCYN="Y"),
)
breaks(
    "the_reference_level_fits_the_system",
    lambda: point().conformance(EXSP=2),
    lambda: point().conformance(EXSP=0),
    lambda: plain().add("XREF", {"RSNM": "UNSP"}).conformance(EXSP=2),
    lambda: master().conformance(EXSP=3),
)
breaks(
    "the_features_level_fits_the_authorities",
    lambda: point().conformance(FTLV=1),
    lambda: point().conformance(FTLV=3),
    lambda: point().set("DDSH", AUTH="SDTS-USA"),
)
breaks(
    "the_coding_level_fits_the_files",
    lambda: point().conformance(CDLV=3),
    lambda: point().conformance(CDLV=1),
)
breaks("other_dimensions_are_declared", lambda: point().conformance(NGDM="Y"))
breaks("the_profile_is_one_that_we_know", plain)
breaks("the_quality_report_has_five_portions", lambda: plain().drop("DQAA"))
breaks("each_portion_of_the_report_is_dated", lambda: point().set("DQPA", COMT="Good."))

# Spatial reference
breaks(
    "the_system_has_its_datum_and_zone",
    lambda: point().set("XREF", HDAT=None),
    lambda: point().set("XREF", ZONE=None),
    lambda: point().set("XREF", ZONE="+61"),
    lambda: point().set("XREF", RSNM="UPS", ZONE="-Y"),
)
breaks(
    "the_system_can_be_resolved",
    lambda: point().set("XREF", RSNM="SPCS", ZONE="9999"),
    lambda: point().set("XREF", HDAT="MY OWN"),
)
breaks(
    "the_zone_has_the_standard_form",
    lambda: point().set("XREF", ZONE="19"),
    lambda: point().set("XREF", ZONE="+9"),
)
breaks(
    "another_system_is_disclosed",
    lambda: (
        plain().conformance(EXSP=2).add("XREF", {"RSNM": "OTHR", "HDAT": "NAS", "PROJ": "Albers"})
    ),
)
breaks("there_is_one_external_system", lambda: point().append("XREF", **{**SYSTEM, "ZONE": "+12"}))
breaks(
    "each_module_has_one_internal_system",
    lambda: with_two_irefs().remove("CATX", NAM2="IRE2"),
    lambda: with_two_irefs().append("CATX", NAM1="NP01", NAM2="IREF"),
    lambda: point().append("IREF", **{**SCALE, "SFAX": 2.0}),
)
breaks(
    "addresses_can_be_scaled",
    lambda: point().set("IREF", SFAX=0.0),
    lambda: cadd().set("IREF", YORG=None),
)
breaks(
    "the_axes_are_those_of_the_system",
    lambda: plain().set("IREF", XLBL="LONGITUDE"),
    lambda: point().set("IREF", YLBL="EASTING"),
)
breaks(
    "heights_and_only_heights_have_a_datum",
    lambda: point().set("XREF", VDAT="NAVD"),
    lambda: with_z(point()).set("XREF", VDAT=None),
)
breaks(
    "datums_are_given_for_attributes_that_are_there",
    lambda: point().set(
        "XREF", VATT=[{"VDAT": "NGVD", "VEM": "ATT", "ATLB": "HEIGHT", "AUTH": "OWN"}]
    ),
)
breaks(
    "registration_points_come_in_pairs",
    lambda: plain().add("RGIS", {"EADS": [(0, 0), (1, 1)], "IADS": [(0, 0)]}),
)
breaks(
    "addresses_are_stored_as_iref_says",
    lambda: point().stored("NE01", X="B(16)", Y="B(16)"),
    lambda: point().stored("NE01", X="I", Y="I"),
    lambda: with_z(point()).stored("NE01", Z="B(16)"),
)
breaks(
    "addresses_have_the_components_that_iref_says",
    lambda: point().set("NE01", SADR=[(1, 1, 1)]),
    lambda: with_z(point()).set("NE01", SADR=[(1, 1)]),
)

# Extent
breaks(
    "latitudes_and_longitudes_are_in_range", lambda: geographic(0, 95), lambda: geographic(-190, 0)
)
breaks(
    "positions_lie_in_their_zone",
    lambda: point().set("IREF", XORG=5e6),
    lambda: point().set("IREF", YORG=9.5e6),
    lambda: point().set("IREF", YORG=4e7),
    lambda: point().set("XREF", RSNM="SPCS", HDAT="NAX", ZONE="2001"),
    lambda: point().set("XREF", RSNM="UPS", HDAT="WGE", ZONE="+Z"),
    lambda: raster().set("IREF", XORG=5e6),
)
breaks(
    "domains_are_areas",
    lambda: with_domain(point(), (9, 9), (0, 0)),
    lambda: with_domain(point(), (0, 0), (5, 5), (9, 9)),
    lambda: with_domain(point(), (0, 0), (9, 9), kind="RING"),
    lambda: with_domain(point(), (0, 0), (9, 9), form="EXTERNAL"),
)
breaks(
    "objects_lie_in_the_domain",
    lambda: with_domain(point(), (5, 5), (9, 9)),
    lambda: with_domain(point(), (90, 0), (90, 90), (0, 90), kind="RING"),
    lambda: with_domain(raster(), (500, 500), (900, 900)),
)
breaks("positions_lie_in_their_zone", lambda: point().set("IREF", YORG=-5e5))
breaks("only_the_second_name_has_wildcards", lambda: point().set("CATX", NAM1="I*"))
breaks("other_dimensions_are_declared", lambda: with_time(plain()).conformance(NGDM="N"))
breaks("addresses_have_the_other_dimensions", lambda: with_time(plain()).set("NE01", SADR=[(1, 1)]))
