"""The nouns that every other package speaks in: network, scenario, state, policy and metrics."""
