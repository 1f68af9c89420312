from tests.validator.cases import breaks
from tests.validator.drafts import (
    AT,
    DEFINITION,
    cadd,
    master,
    point,
    user_of_master,
)
from tests.validator.scenes import (
    composite,
    renamed,
    with_annex,
    with_entities,
    with_label,
    with_master_beside,
    with_null,
    with_two_irefs,
    with_z,
)

# Profiles: modules
breaks(
    "modules_are_as_many_as_permitted",
    lambda: point().drop("DQPA"),
    lambda: cadd().add("DQH2", {"COMT": "2001"}, tag="DQHL"),
)
breaks(
    "modules_are_of_permitted_types",
    lambda: point().add("FONT", {"FNTN": "Arial"}),
    lambda: with_annex().add("LNRP", {"BSCL": 1}).stored("LNRP", BSCL="I"),
    lambda: cadd().add("CATS", {"NAME": "*", "MAP": "Test"}),
)
breaks(
    "terms_of_other_authorities_have_a_dictionary",
    lambda: point().drop("DDDF"),
    lambda: cadd().drop("DDDF"),
)
breaks(
    "modules_have_their_standard_names",
    lambda: cadd().add("CLRX", {"RED": 1.0}),
    lambda: cadd().add("DDDX", DEFINITION, tag="DDDF"),
    lambda: point().drop("STAT").add("STA1", {"MNRF": "XREF", "NREC": 1}, tag="STAT"),
    lambda: point().objects("NP01", {**AT, "OBRP": "NE"}),
    lambda: point().set("NE01", MODN="ne01"),
)
breaks(
    "files_are_named_for_their_modules",
    lambda: renamed(point(), "LONGER"),
    lambda: cadd().listing("NE01", FILE="./TESTNE01.DDF"),
    lambda: point().append("CATD", NAME="NOTE", TYPE="Text", FILE="NOTE.DDF", EXTR="A"),
)
breaks(
    "each_layer_has_the_required_objects",
    lambda: (
        point()
        .objects("NP01", AT)
        .add("CATS", {"NAME": "NE01", "THEM": "A"}, {"NAME": "NP01", "THEM": "B"})
    ),
    lambda: cadd().drop("NE01").set("CATX", NAM2="LE01").objects("NP01", AT),
)
breaks(
    "each_layer_has_one_module_of_a_kind",
    lambda: cadd().objects("NE02", AT),
    lambda: cadd().objects("NP01", AT).objects("NP02", AT),
)
breaks("record_ids_ascend", lambda: point().objects("NP01", {**AT, "RCID": 2}, {**AT, "RCID": 1}))
breaks(
    "fields_are_in_the_order_of_part_1",
    lambda: point().ordered("NE01", "PNTS", "ATID"),
    lambda: point().set("NE01", order=("ATID", "SADR")),
    lambda: cadd().ordered("XREF", "MODN", "RCID", "ZONE"),
    lambda: point().ordered("NE01", "Y"),
)
breaks(
    "there_is_a_readme", lambda: point().file("README", None), lambda: point().file("README", b"")
)

# Profiles: global modules
breaks(
    "the_profile_is_named_in_its_own_words",
    lambda: cadd().set("IDEN", PRVS="VERSION 2"),
    lambda: cadd().set("IDEN", PRID="SDTS CADD PROFILE"),
    lambda: point().set("IDEN", PRVS="VERSION 7"),
    lambda: point().set("IDEN", PRID="SDTS POINT PROFILE/E"),
    lambda: point().set("IDEN", PDOC=None),
)
breaks(
    "the_system_is_a_permitted_one",
    lambda: point().conformance(EXSP=3).add("XREF", {"RSNM": "UNSP"}),
)
breaks(
    "coordinates_have_one_permitted_format",
    lambda: cadd().set("IREF", HFMT="BUI32"),
    lambda: with_z(point()).set("IREF", VFMT="BFP64").stored("NE01", Z="B(64)"),
)
breaks(
    "a_layer_has_one_coordinate_format",
    lambda: (
        with_two_irefs(HFMT="BFP64").stored("NP01", X="B(64)", Y="B(64)").set("CATS", THEM="All")
    ),
)
breaks(
    "x_is_easting_or_longitude",
    lambda: point().set("IREF", XLBL="NORTHING", YLBL="EASTING", XORG=4e6, YORG=5e5),
    lambda: cadd().conformance(EXSP=3).add("XREF", {"RSNM": "OTHER"}),
)
breaks("dates_are_stored_as_text", lambda: point().stored("IDEN", DCDT="I"), also="subfield-format")
breaks(
    "dates_are_stored_as_text", lambda: point().table("AP01", {"DAY": 20010101}, UNIT="YYYYMMDD")
)
breaks("volumes_are_urls", lambda: cadd().listing("NE01", VOLM="TAPE 1"))
breaks(
    "looks_name_their_colours_and_fonts",
    lambda: (
        with_annex()
        .add("SYRP", {"CLDX": 1})
        .add("CLRX", {"RED": 1.0})
        .add("CLR2", {"RED": 1.0}, tag="CLRX")
    ),
)
breaks(
    "the_spatial_domain_catalog_has_each_object_module", lambda: point().set("CATS", NAME="AP01")
)
breaks("the_tests_of_consistency_are_dated", lambda: point().set("DQLC", COMT="Tested."))

# Profiles: objects
breaks("objects_are_of_permitted_types", lambda: point().objects("NA01", AT))
breaks("a_module_has_one_type_of_object", lambda: point().objects("NP01", AT, {**AT, "OBRP": "NE"}))
breaks("labels_name_their_text", lambda: point().objects("NL01", AT), lambda: with_label("NOPE"))
breaks(
    "points_have_no_topology",
    lambda: point().set("NE01", ARID=["PC01#1"]),
    also="dangling-reference",
)
breaks("composites_with_no_members_are_explained", lambda: composite(point()))
breaks(
    "the_universe_is_record_1",
    lambda: (
        cadd().set("LE01", PIDR=["PC01#3"]).objects("PC01", {"RCID": 2}, {"RCID": 3, "OBRP": "PW"})
    ),
    lambda: cadd().append("PC01", OBRP="PW"),
)
breaks("the_universe_has_null_attributes", lambda: cadd().set("PC01", ATID=["AP01#1"]))
breaks(
    "area_points_have_no_attributes",
    lambda: cadd().objects("NA01", {**AT, "ATID": ["AP01#1"]}),
    lambda: cadd().objects("NA01", AT).set("NE01", ATID=None).set("AP01", OBID=["NA01#1"]),
)

# Profiles: attributes
breaks(
    "fixed_length_nulls_are_explained",
    lambda: with_null(point(), "?????????", "point").remove("CATX", NAM1="DQLC"),
    lambda: with_null(point(), "", "cadd"),
    lambda: with_null(cadd(), "Unknown", "point"),
)
breaks(
    "fixed_length_nulls_have_the_profiles_marks",
    lambda: with_null(cadd(), "?????????", "cadd"),
    lambda: with_null(cadd(), "", "cadd"),
)
breaks(
    "shared_records_are_announced", lambda: point().append("NE01", OBRP="NE", **AT, ATID=["AP01#1"])
)
breaks("entity_labels_are_those_of_the_tvp", lambda: with_entities("WELL").set("DDSH", AUTH="OWN"))
breaks("entity_labels_are_defined", lambda: with_entities("PIT"))
breaks(
    "entities_of_several_authorities_name_theirs",
    lambda: with_entities("WELL", "PIT").append(
        "DDDF", EORA="ENT", EALB="PIT", DFIN="A pit.", AUTH="OTHER"
    ),
)

# Master dictionaries
breaks(
    "a_dictionary_has_its_six_modules_alone",
    lambda: master().add("MSCU", {"CLAS": "UNCLAS"}, tag="SCUR"),
    lambda: master().drop("MQHL").add("MLIN", {"COMT": "First."}, tag="DQHL"),
)
breaks("a_dictionarys_files_have_its_four_characters", lambda: renamed(master(), "LONGER"))
breaks(
    "a_dictionary_states_its_version",
    lambda: master().listing("MDEF", MVER="2.1"),
    lambda: master().listing("MDOM", MVER=None),
)
breaks(
    "an_external_dictionary_is_identified",
    lambda: user_of_master().listing("MDOM", MVER="01.1"),
    lambda: point().append("CATD", NAME="NP01", TYPE="Point-Node", EXTR="Y", MVER="1.00"),
)
breaks(
    "the_comment_names_the_external_dictionary",
    lambda: user_of_master().set("IDEN", COMT=None),
    lambda: user_of_master().set("IDEN", COMT="It needs a dictionary."),
)
breaks(
    "the_dictionary_at_hand_is_the_one_that_is_named",
    lambda: with_master_beside(user_of_master().set("AP01", ATTP=[{"N": 51}]), "2.00"),
)
breaks(
    "fixed_length_nulls_are_explained",
    lambda: point().table("AP01", {"WORD": "a", "N": ""}).stored("AP01", WORD="A(2)"),
)
