"""Every decision that a vehicle or a vertiport makes, written once for both engines.

The SimPy engine calls these functions as they are, on its objects and lists. Numba compiles them
for records and arrays with the same fields. So they keep to loops, numbers and attributes,
and do without `:=`, which Numba cannot type.
"""

# Fixed times add up with rounding errors, which must not count as waiting.
INSTANT = 1e-9
