"""A road: stations, ground profiles, strata, and the search of every section."""
