"""The versions of the package and of the files that it writes."""

VERSION = "0.1.0"
FORMAT = "uam-twin"
FORMAT_VERSION = 3
