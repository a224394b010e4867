"""One scenario as a change to another: overrides, `extends`, beliefs and `dataclasses.replace`."""
