"""The rules of the profiles. Each applies where `Profile.clauses` gives its clause."""
