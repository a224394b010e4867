"""What lets one controller object serve any number of runs."""

from __future__ import annotations

import twin


class Remembering:
    """A controller that stays silent while the network is the one that it last answered for.

    The next run of a scenario has that same network, and would be left without a policy.
    """

    _network: twin.Network | None = None

    @twin.hookimpl
    def twin_run_start(self) -> None:
        self._forget()

    @twin.hookimpl
    def twin_run_end(self) -> None:  # `predict` asks without starting a run, but it ends one.
        self._forget()

    def _forget(self) -> None:
        self._network = None
