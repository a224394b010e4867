"""The built-in observers, and worked examples of plugins."""
