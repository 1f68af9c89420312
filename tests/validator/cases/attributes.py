from tests.validator.cases import breaks
from tests.validator.drafts import (
    AT,
    DEFINITION,
    DOMAIN,
    SCHEMA,
    plain,
    point,
    raster,
    user_of_master,
)
from tests.validator.scenes import (
    with_master_beside,
    with_secondary,
)

# The schema
breaks(
    "labels_are_sql_identifiers",
    lambda: point().table("AP01", {"SELECT": 1}),
    lambda: point().table("AP01", {"A__B": 1}),
    lambda: point().table("AP01", {"NINETEEN_CHARACTERS": 1}),
    lambda: point().table("AP01", {"depth": 1}),
)
breaks(
    "labels_in_the_dictionary_are_sql_identifiers",
    lambda: point().append("DDOM", **{**DOMAIN, "ATLB": "A B"}),
)
breaks(
    "labels_are_unique_in_a_table",
    lambda: point().table("AP01", {"N": 1, "M": 2}).replace("AP01", b"N!M", b"N!N"),
    also="schema-missing schema-stray",
)
breaks("each_attribute_is_in_the_schema", lambda: point().add("DDSH"))
breaks(
    "the_schema_gives_the_true_format",
    lambda: point().set("DDSH", FMT="R"),
    lambda: raster().set("DDSH", FMT="BI32"),
)
breaks(
    "the_schema_gives_the_greatest_length",
    lambda: point().set("DDSH", MXLN=1),
    lambda: point().set("DDSH", MXLN=None),
)
breaks(
    "the_schema_describes_tables_that_are_there",
    lambda: point().append("DDSH", **{**SCHEMA, "ATLB": "M"}),
    lambda: point().append("DDSH", **{**SCHEMA, "NAME": "NE01"}),
    lambda: point().append("DDSH", **SCHEMA),
    lambda: point().set("DDSH", TYPE="ATSC"),
)

# The dictionary
breaks("the_external_dictionary_is_at_hand", user_of_master)
breaks(
    "attributes_are_defined",
    lambda: point().set("DDDF", EALB="M"),
    lambda: point().set("DDDF", AUTH="OTHER"),
)
breaks("entities_are_defined", lambda: point().set("DDSH", ETLB="WELL", EUTH="OWN"))
breaks("defined_attributes_have_a_domain", lambda: point().set("DDOM", ATLB="M"))
breaks(
    "a_label_and_authority_have_one_definition",
    lambda: point().append("DDDF", **{**DEFINITION, "DFIN": "Else."}),
)
breaks(
    "a_domain_has_one_format",
    lambda: point().append("DDOM", **{**DOMAIN, "ADVF": "R", "RAVA": "MIN", "DVAL": 0}),
)
breaks("a_domain_suits_its_attribute", lambda: point().set("DDOM", ADVF="A"))
breaks(
    "domain_records_make_sense",
    lambda: point().set("DDOM", DVAL=None),
    lambda: point().set("DDOM", DVAL="many"),
    lambda: point().set("DDOM", ATYP="ALPHABET"),
    lambda: point().set("DDOM", ATYP="ENUMERATED", RAVA=None, DVAL=None),
)
breaks(
    "ranges_run_upward",
    lambda: point().append("DDOM", **{**DOMAIN, "RAVA": "MIN", "DVAL": 60}),
    also="value-domain",
)
breaks(
    "listed_values_are_defined",
    lambda: point().append("DDOM", **{**DOMAIN, "RAVA": "VALUE", "DVAL": 99}),
)
breaks(
    "fips_attributes_have_fips_codes",
    lambda: point().append("DDOM", **{**DOMAIN, "ATLB": "STATE", "AUTH": "FIPS"}),
)
breaks(
    "authorities_are_short",
    lambda: point().append("DDDF", **{**DEFINITION, "AUTH": "NINE LONG"}),
    lambda: point().set(
        "XREF", VATT=[{"VDAT": "NGVD", "VEM": "ATT", "ATLB": "N", "AUTH": "NINE LONG"}]
    ),
)
breaks(
    "the_standard_is_named_with_its_country",
    lambda: point().conformance(FTLV=1).set("DDSH", AUTH="SDTS"),
)

# Values and relations
breaks(
    "numeric_attributes_hold_numbers",
    lambda: point().table("AP01", {"N": "ab"}),
    also="value-domain",
)
breaks(
    "integer_attributes_hold_integers",
    lambda: point().table("AP01", {"N": 1.5}).set("DDOM", ATYP="REAL"),
)
breaks(
    "values_are_in_their_domain",
    lambda: point().table("AP01", {"N": 51}),
    lambda: (
        point()
        .table("AP01", {"WORD": "a"})
        .set("DDOM", 1, ATYP="ENUMERATED", RAVA="VALUE", DVAL="b", DVDF="B")
    ),
    lambda: with_master_beside(user_of_master().set("AP01", ATTP=[{"N": 51}]), "1.00"),
)
breaks(
    "values_are_of_their_domains_type",
    lambda: point().table("AP01", {"WORD": "a1"}).set("DDOM", 1, ATYP="ALPHABET"),
)
breaks(
    "packed_foreign_ids_name_records",
    lambda: point().table("AP01", {"LINK": "NE01#7"}, FMT="^"),
    lambda: point().table("AP01", {"LINK": "NE01-1"}, FMT="^"),
)
breaks(
    "objects_do_not_share_records", lambda: plain().append("NE01", OBRP="NE", **AT, ATID=["AP01#1"])
)
breaks("primary_records_belong_to_something", lambda: point().table("AP01", {"N": 1}, {"N": 2}))
breaks(
    "secondary_tables_can_be_joined",
    lambda: with_secondary(12).remove("CATX", NAM2="BS01"),
    lambda: point().table("BS01", {"WORD": "a"}).append("CATX", NAM1="AP01", NAM2="BS01"),
)
breaks("primary_keys_are_unique", lambda: with_secondary(12, 12))
breaks("foreign_keys_find_a_row", lambda: with_secondary(13))
