"""Make layers fit for a profile, before any module is written."""
