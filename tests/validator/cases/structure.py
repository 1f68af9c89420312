from tests.validator.cases import breaks
from tests.validator.drafts import (
    AT,
    DEFINITION,
    SQUARE,
    cadd,
    plain,
    point,
    raster,
    user_of_master,
)
from tests.validator.scenes import (
    composite,
    halves,
    with_added_carriage_returns,
    with_island,
    with_short_record,
    with_z,
)

# Files
breaks("listed_modules_are_there", lambda: point().patch("DQHL", lambda _: None))
breaks("files_have_a_descriptive_record", lambda: point().patch("DQHL", lambda _: b"junk"))
breaks("files_are_whole", lambda: point().patch("DQHL", lambda data: data[:-3]))
breaks("records_are_readable", lambda: point().replace("DQHL", b"DQHL\x1f1", b"DQHL\x1fx"))
breaks("records_are_as_long_as_the_leader_fixes", lambda: with_short_record(point()))
breaks("line_ends_need_no_repair", lambda: with_added_carriage_returns("In\n2001"))
breaks(
    "line_ends_are_unchanged",
    lambda: with_added_carriage_returns("In\n2001").patch("DQHL", lambda data: data[:-3]),
    also="file-cut",
)
breaks("record_ids_are_unique", lambda: point().objects("NP01", AT, {**AT, "RCID": 1}))
breaks("formats_fit_their_labels", lambda: point().replace("DQHL", b"(A,I,A)", b"(A,I,z)"))
breaks(
    "fields_fit_their_formats",
    lambda: point().table("AP01", {"N": 1234}).stored("AP01", N="I(3)").set("DDOM", DVAL=999),
)
breaks(
    "fields_are_described",
    lambda: (
        point()
        .objects("NP01", {**AT, "MINE": [{"A": 1}]})
        .patch("NP01", lambda data: b"YOUR".join(data.rsplit(b"MINE", 1)))
    ),
    also="unknown-field",
)
breaks(
    "global_modules_have_files_of_their_own",
    lambda: plain().listing("XREF", FILE="TESTIREF.DDF"),
    also="catalog-file",
)
breaks("modules_are_of_the_standards_types", lambda: point().add("MINE", {"COMT": "x"}))

# Fields
breaks("records_carry_their_modules_name", lambda: point().set("DQHL", MODN="DQHX"))
breaks(
    "records_begin_with_their_identifier",
    lambda: plain().ordered("DQHL", "COMT"),
    lambda: plain().add("1ABC", {"COMT": "2001"}, tag="DQHL"),
)
breaks("mandatory_fields_are_there", lambda: point().set("IDEN", CONF=None))
breaks("objects_have_the_fields_of_their_type", lambda: point().objects("NP01", {}))
breaks(
    "objects_have_no_fields_of_other_types",
    lambda: cadd().objects("LS01", {"SNID": ["NO01#1"], "SADR": SQUARE}),
)
breaks(
    "nonrepeating_fields_occur_once",
    lambda: cadd().set("LE01", SNID=["NO01#1", "NO01#1"]),
    lambda: point().set("AP01", ATTP=[{"N": 1}, {"N": 2}]),
)
breaks(
    "fields_have_one_order_in_a_module",
    lambda: (
        plain()
        .table("AP01", {"N": 1}, {"N": 2})
        .append("NE01", OBRP="NE", **AT, ATID=["AP01#2"], order=("ATID", "SADR"))
    ),
)
breaks("there_are_no_extra_fields", lambda: point().set("NE01", MINE=[{"A": 1}]))
breaks(
    "there_are_no_extra_subfields",
    lambda: point().set("XREF", MINE="x"),
    lambda: point().set("NE01", ATID=[{"MODN": "AP01", "RCID": 1, "MINE": "x"}]),
)
breaks(
    "modules_that_must_say_something_have_a_record",
    lambda: point().add("DQHL"),
    lambda: point().add("XREF"),
    lambda: point().add("STAT"),
)

# Subfields
breaks(
    "mandatory_subfields_are_there",
    lambda: point().set("IDEN", TITL=None),
    lambda: point().set("IDEN", TITL="????").stored("IDEN", TITL="A(4)"),
    lambda: with_z(point()).set("IREF", VRES=None),
    lambda: with_z(point()).set("IREF", ZORG=None),
    lambda: user_of_master().listing("MDOM", MVER=None),
    lambda: point().set("CATS", MAP=None),
    lambda: point().set("CATS", AGOB="GRAPH"),
    lambda: point().set("STAT", NSAD=None),
    lambda: point().set("DDSH", FMT=None),
    lambda: point().set("DDOM", RAVA=None),
    lambda: point().append("DDDF", **{**DEFINITION, "EALB": "M", "AUTH": "FIPS"}),
)
breaks(
    "excluded_subfields_are_absent",
    lambda: with_z(point()).set("XREF", SDAT="MLLW"),
    lambda: raster().set("DDSH", KEY="NOKEY"),
)
breaks(
    "numbers_are_numbers",
    lambda: point().set("STAT", NREC="one"),
    lambda: point().set("IDEN", SCAL="2.5"),
    lambda: point().set("IREF", XHRS="fine"),
)
breaks(
    "subfields_are_stored_as_their_type",
    lambda: cadd().stored("IDEN", DCDT="I"),
    lambda: point().stored("IREF", SFAX="A"),
)
breaks(
    "values_are_in_their_closed_domain",
    lambda: point().conformance(FTLV=9),
    lambda: point().set("IDEN", STID="SOMETHING ELSE"),
    lambda: with_z(point()).set("XREF", VDAT=None, SDAT="LOW"),
)
breaks(
    "numbers_are_in_their_range",
    lambda: point().set("IDEN", SCAL=0),
    lambda: point().set("IREF", XHRS=-1.0),
)
breaks(
    "dates_are_those_of_fips_4",
    lambda: point().set("IDEN", DCDT="31/13/99"),
    lambda: point().set("IDEN", MPDT="20010229"),
    lambda: point().add("SCUR", {"CLAS": "SECRET", "RVDT": "SOON"}),
)
breaks(
    "text_is_of_graphics_characters",
    lambda: point().set("IDEN", TITL="a\x07b"),
    lambda: point().table("AP01", {"WORD": "a\x1bb"}),
)

# References
breaks(
    "foreign_ids_have_a_module_and_a_record", lambda: point().set("NE01", ATID=[{"MODN": "AP01"}])
)
breaks(
    "references_name_the_right_type_of_module",
    lambda: point().objects("NP01", {**AT, "ATID": ["NE01#1"]}),
    lambda: composite(cadd(), "AP01#1"),
)
breaks(
    "only_global_modules_use_wildcards", lambda: point().objects("NP01", {**AT, "ATID": ["AP*#1"]})
)
breaks(
    "references_name_records_that_are_there",
    lambda: point().objects("NP01", {**AT, "ATID": ["AP01#2"]}),
    lambda: point().set("DQHL", FRID=["NP09#1"]),
    lambda: cadd().set("LE01", SNID=["NO01#-1"]),
)
breaks(
    "usage_modifiers_suit_what_they_modify",
    lambda: point().set("NE01", ATID=["AP01#1L"]),
    lambda: composite(cadd(), "LE01#1X"),
    lambda: composite(cadd(), "NE01#1F"),
)
breaks(
    "links_stated_from_both_ends_agree",
    lambda: point().objects("NP01", AT).set("AP01", OBID=["NP01#1"]),
    lambda: composite(cadd(), "LE01#1").set("NE01", CPID=["FF01#1"]),
    lambda: halves().set("PC01", 1, CHID=["LE01#2"]),
    lambda: with_island(cadd()).set("NO01", LNID=["LE01#2"]),
)
