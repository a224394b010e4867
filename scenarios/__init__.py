"""The bundled scenarios, as TOML files."""
