"""Rules for labels and nulls, and the dictionary entries by which our own types survive."""

from __future__ import annotations

import re

LONGEST_LABEL = 18
LONGEST_AUTHORITY = 8
_LABEL = re.compile(r"[A-Z](?:_?[A-Z0-9])*")

# The key words of ANSI X3.135-1986 and -1989, which Part 1 4.1.3.6.8 cites, and the common
# reserved words that SQL-92 added, since a label ends up in today's databases.
SQL_KEYWORDS = frozenset(
    """ALL AND ANY AS ASC AUTHORIZATION AVG BEGIN BETWEEN BY CHAR CHARACTER CHECK CLOSE COBOL
    COMMIT CONTINUE COUNT CREATE CURRENT CURSOR DEC DECIMAL DECLARE DEFAULT DELETE DESC DISTINCT
    DOUBLE END ESCAPE EXEC EXISTS FETCH FLOAT FOR FOREIGN FORTRAN FOUND FROM GO GOTO GRANT GROUP
    HAVING IN INDICATOR INSERT INT INTEGER INTO IS KEY LANGUAGE LIKE MAX MIN MODULE NOT NULL
    NUMERIC OF ON OPEN OPTION OR ORDER PASCAL PLI PRECISION PRIMARY PRIVILEGES PROCEDURE PUBLIC
    REAL REFERENCES ROLLBACK SCHEMA SECTION SELECT SET SMALLINT SOME SQL SQLCODE SQLERROR SUM
    TABLE TO UNION UNIQUE UPDATE USER VALUES VIEW WHENEVER WHERE WITH WORK""".split()
)
LATER_SQL_KEYWORDS = frozenset(
    "ADD ALTER CASE CAST COLUMN CONSTRAINT DROP ELSE EXCEPT INNER INTERSECT JOIN OUTER THEN USING "
    "WHEN".split()
)

OWN_COLUMNS = ("RCID", "OBRP", "SNID", "ENID", "PIDL", "PIDR", "ARID", "FRID")
ALL_VALUES_SUFFIX = "_ALL"
ENTITY_LABEL, ENTITY_AUTHORITY, ENTITY_NAME = "ENTITY_LABEL", "ENTITY_AUTHORITY", "ENTITY_NAME"
ENTITY_LABEL_AUTHORITY = "SDTS/TVP"
LABEL_TEXT = "TEXT"
NULL_WORDS = ("Undefined", "Not Applied", "Unknown")
SHARED_RECORDS_MARK = "JJ"
CONTROL_BYTES = tuple(code for code in (*range(0x1E), 0x7F) if code not in b"\b\t\n\f\r")
"""What text may not hold. Table 4 counts those five among the graphics characters."""

# Released transfers depend on the strings below. Add to them; never change one.
DATE_UNIT = "YYYYMMDD"
DATETIME_UNIT = "ISO 8601 DATE AND TIME"
TIME_UNIT = "ISO 8601 TIME"
BOOLEAN_UNIT = "BOOLEAN T OR F"
BYTES_UNIT = "HEXADECIMAL BYTES"
VERBATIM_UNIT = "VERBATIM TEXT"
"""Blanks are data. A value of only blanks, or an empty one, is stored with one more blank."""
LIST_MARK = "Multi-valued attribute"
"""Opens the CATX comment for a module that holds a list."""
LAYER_MARK = "Layer: "
"""Opens the CATX comment that gives a layer's name where there is no CATS module."""
SOURCE_LAYER_MARK = "Source layer, format 2: "
"""Opens the CATX comment that says, in JSON, how to put a source layer together again."""
INHERITED_PREFIX = "SOURCE_"
"""Opens the layer metadata that holds a source transfer's title, and its reports by tag."""
Z_UNIT_KEY, Z_UNIT = "Z_UNIT", "metre"
"""The layer metadata that says Z is in metres, whatever the unit of X and Y."""
NO_DEFINITION = "No definition was supplied."
WIDEST_INT32 = 10
"""An integer subfield that is declared wider holds 64-bit integers."""


def is_legal_label(label: str) -> bool:
    """Whether an attribute label obeys Part 1 4.1.3.6.8."""
    return (
        len(label) <= LONGEST_LABEL
        and bool(_LABEL.fullmatch(label))
        and (label not in SQL_KEYWORDS)
    )


def is_null_mark(text: str) -> bool:
    """Whether trimmed text means null in a fixed-length subfield (Part 6 4.5, CADD 3.4)."""
    return not text.strip("?") or text in NULL_WORDS
