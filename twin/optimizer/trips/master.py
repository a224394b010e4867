"""One linear program, solved by Dantzig-Wolfe decomposition.

A column is one way to serve one destination, with its landings v, time t and cost c per trip.
Mixing the columns by weights λ, for R trips that take the time T and cost C:

    Σ λ over a class = its share × R,     Σ λ t = T,     Σ λ c = C ≤ cap × R,
    strainᵢ × Σ λ vᵢ ≤ allowedᵢ × T + worst + excessᵢ.

With R = 1, C is the cost per trip. With T = 1 instead (Charnes and Cooper), `worst` and `excess`
are overloads as shares of the limits. So one program serves every stage of the search.
"""

from dataclasses import replace

import numpy as np

from ...model.arrays import Floats, Ints
from ..problem import GOOD_GAP, MARGIN, SMALL_EPSILON, PartSolution, Problem, WarmStart, WorkBudget
from ..program import LinearProgram
from .trees import Trees, TripLegs

# Set by judgement. benchmarks/constants.py tries those that trade time for a closer bound.
# Rounds at an effort of 1: more narrow the gap. The search for any plan that fits gets this
# many at every effort.
_ROUNDS = 300
_TOLERANCE = 1e-7  # A column must save this share of the value. Less takes more rounds.
_TIE_ROUNDS = 40  # Where nothing fits: more rounds choose a cheaper plan among the least bad.
# Prices on overload. Low ones keep early columns useful, in more passes.
_PENALTIES = (0.01, 0.05, 0.25)
_MILD = 0.6  # Higher fits the limits sooner, but near 1 laps pay, and those converge slowly.
_FORBIDDING = 1e5  # A price on overload that no saving in cost can outweigh.
_COLUMNS_PER_ROW = 4  # Past these the dearer half goes: fewer solve quicker, but in more rounds.


def solve(problem: Problem, effort: float, warm_start: WarmStart | None) -> PartSolution:
    master, budget = TripMaster(problem), WorkBudget(effort * _ROUNDS)
    dearest = 0 if warm_start is None or master.fits_freely else master.recall(warm_start)
    penalties = [*(low for low in _PENALTIES[:-1] if low > dearest), _PENALTIES[-1]]
    if any(master.least_cost(penalty, _MILD, budget) for penalty in penalties):
        return master.solution(budget.spent)

    to_fit = WorkBudget(max(effort, 1) * _ROUNDS)
    worst = master.least_worst(to_fit, enough=1 - 10 * MARGIN)
    if worst > 1:  # What is left is to break ties. If the cap binds, they all cost the same.
        budget = WorkBudget(0 if master.at_cap else effort * _TIE_ROUNDS)
    if worst > 1 - MARGIN:
        master.allow_least_excess(worst, WorkBudget(effort * _TIE_ROUNDS))
    master.least_cost(_FORBIDDING, _FORBIDDING, budget)
    solution = master.solution(budget.spent)
    return replace(solution, stopped_early=to_fit.spent) if worst > 1 else solution


def least_worst(problem: Problem, optimal_only: bool) -> float:
    """The least worst load ÷ limit within the cap on detours, or with none."""
    problem = replace(problem, max_detour=1) if optimal_only else problem
    return TripMaster(problem).least_worst(WorkBudget(3 * _ROUNDS))


def least_excess(problem: Problem) -> Floats:
    """Each load ÷ limit, or 1, on the shortest paths that are short of fewest pads."""
    return TripMaster(replace(problem, max_detour=1)).allow_least_excess(
        np.inf, WorkBudget(_ROUNDS)
    )


class TripMaster:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._trees = problem, Trees(problem)
        self._leg_cost = problem.network.flight_time + problem.hop_penalty
        self._size = len(problem.limits)
        self._everyone = np.arange(len(problem.homes))
        self._kept = 0  # The first columns, which are never dropped.
        self._columns: list[tuple[int, Ints, Floats]] = []

        self._trees.price(self._leg_cost)
        shortest = self._trees.traffic(self._everyone)
        flow = self._trees.shares @ shortest.flow
        landings = problem.network.sum_in(flow)
        self._least_time = flow @ problem.leg_time
        self.fits_freely = (problem.unit_load * landings < self._least_time).all()
        self._build(cheapest=float(flow @ self._leg_cost))
        self._add(shortest)

    def _build(self, cheapest: float) -> None:
        size, shares, h = self._size, self._trees.shares, self._problem.hop_penalty
        # Rows: the loads, the cap, the time, the cost, the classes. C counts h for every leg.
        rows = size + 3 + len(shares)
        self._program = LinearProgram(np.where(np.arange(rows) <= size, -np.inf, 0), np.zeros(rows))
        entries = np.zeros((4 + size, rows))
        trips, time, cost, worst = entries[:4]
        trips[size], trips[size + 3 :] = -self._problem.max_detour * (cheapest - h) - h, -shares
        trips[size] *= 1 + 1e-9
        time[:size], time[size + 1] = MARGIN - 1, -1
        cost[size], cost[size + 2] = 1, -1
        worst[:size] = -1
        entries[4:, :size] = -np.eye(size)
        numbers = self._program.add(0.0, entries)
        self._trips, self._time, self._cost, self._worst, self._excess = np.split(
            numbers, [1, 2, 3, 4]
        )

    @property
    def at_cap(self) -> bool:
        """Whether longer detours would have helped in the last stage."""
        return bool(self._program.duals[self._size] < -1e-7)

    def recall(self, warm_start: WarmStart) -> float:
        """Offer the last plan's routes, and those that its prices suggest. Returns the dearest."""
        multipliers = warm_start.prices / self._least_time
        self._add(self._trees.traffic_under(warm_start.policy))
        self._trees.price(self._priced(multipliers / max(1, multipliers.sum())))
        self._add(self._trees.traffic(self._everyone))
        return float(multipliers.max())

    def least_cost(self, penalty: float, on_worst: float, budget: WorkBudget) -> bool:
        """Minimise cost, with a penalty on each overload or on the worst. True if none is left."""
        self._aim(self._trips, cost=1, worst=on_worst, excess=penalty)
        self._program.set_bounds(self._worst, 0, np.inf)
        self._program.set_bounds(self._excess, 0, np.inf)
        self._generate(budget)
        return bool(self._program.values[np.r_[self._worst, self._excess]].max() < 1e-9)

    def least_worst(self, budget: WorkBudget, enough: float = 0.0) -> float:
        """Minimise the worst load ÷ limit, but no further than `enough`."""
        if self._problem.max_detour > 1:  # Pricing would find these laps only one at a time.
            self._add(self._trees.shuttles())
            self._kept = len(self._columns)
        self._aim(self._time, worst=1)
        self._program.set_bounds(self._worst, MARGIN - 1, np.inf)
        self._program.set_bounds(self._excess, 0, 0)
        return 1 - MARGIN + self._generate(budget, enough - 1)

    def allow_least_excess(self, worst: float, budget: WorkBudget) -> Floats:
        """Raise the limits by as few pads in all as will do, none of them past `worst`."""
        limits = self._problem.limits
        self._aim(self._time, excess=limits / limits.sum())
        self._program.set_bounds(self._worst, 0, 0)
        self._program.set_bounds(self._excess, 0, worst * (1 + 1e-7) - 1 + MARGIN)
        self._generate(budget)
        allowed = 1 - MARGIN + self._program.values[self._excess]
        self._program.set_entries(np.arange(self._size), self._time, -allowed * (1 + 1e-7))
        return allowed

    def solution(self, cut_short: bool) -> PartSolution:
        """The mix that `least_cost` found last."""
        trees, routes, values = self._trees, self._problem.routes, self._program.values
        weights = routes.weights(trees.homeward, 1e-200)  # For vertiports that no trip passes.
        amounts = values[len(values) - len(self._columns) :]
        for column in np.flatnonzero(amounts > 1e-13):
            owner, links, take_offs = self._columns[column]
            weights[owner, links] += amounts[column] * take_offs

        multipliers = np.maximum(-self._program.duals[: self._size], 0)
        bound = self._bound(multipliers)
        cost = values[self._cost[0]] - self._problem.hop_penalty
        regret = routes.regret(trees.outlook(self._priced(multipliers)))
        stopped_early = cut_short and cost - bound > GOOD_GAP * cost
        prices = multipliers * values[self._time[0]]
        return PartSolution(weights, bound, prices, regret, bool(stopped_early))

    def _aim(
        self, unit: Ints, cost: float = 0, worst: float = 0, excess: Floats | float = 0
    ) -> None:
        self._program.set_bounds(np.concatenate([self._trips, self._time]), 0, np.inf)
        self._program.set_bounds(unit, 1, 1)
        for columns, price in ((self._cost, cost), (self._worst, worst), (self._excess, excess)):
            self._program.set_costs(columns, price)

    def _generate(self, budget: WorkBudget, enough: float = -np.inf) -> float:
        """Add the columns that pay until none does. Returns the program's value."""
        problem, program, size = self._problem, self._program, self._size
        last: Floats = np.zeros(0)
        while (value := program.solve()) > enough:
            duals = program.duals
            if np.array_equal(duals, last):  # HiGHS found no use for the last columns.
                break
            landing = (duals[:size] * problem.unit_load)[problem.network.target]
            costs = -landing - duals[size + 1] * problem.leg_time - duals[size + 2] * self._leg_cost
            saving = duals[size + 3 :] - self._trees.price(costs)
            trips = program.values[self._trips[0]]
            paying = saving * trips > _TOLERANCE * max(value, 1)
            if budget.spent or not paying.any():
                break
            budget.spend(1)
            self._drop_dear_columns()
            self._add(self._trees.traffic(np.flatnonzero(paying)))
            last = duals
        return value

    def _drop_dear_columns(self) -> None:
        """Keep the program small. Columns are dense, and one that pays again is found again."""
        count, most = len(self._columns) - self._kept, _COLUMNS_PER_ROW * len(self._program.duals)
        if count > most:
            losses = self._program.losses()[-count:]
            dear = losses > max(float(np.median(losses)), 1e-9)
            self._program.remove(len(self._program.values) - count + np.flatnonzero(dear))
            others = zip(self._columns[self._kept :], dear)
            self._columns[self._kept :] = [column for column, gone in others if not gone]

    def _add(self, traffic: TripLegs) -> None:
        problem, flow, owners = self._problem, traffic.flow, traffic.classes
        entries = np.column_stack(
            [
                problem.network.sum_in(flow) * problem.unit_load,
                np.zeros(len(flow)),
                flow @ problem.leg_time,
                flow @ self._leg_cost,
                np.eye(len(problem.homes))[owners],
            ]
        )
        legs = flow.sum(axis=1, keepdims=True)  # Laps would make a column a million times larger.
        self._program.add(0.0, entries / legs)
        for owner, weights in zip(owners.tolist(), traffic.weights / legs):
            links = np.flatnonzero(weights)
            self._columns.append((owner, links, weights[links]))

    def _priced(self, multipliers: Floats) -> Floats:
        """Each link's cost, with the load limits priced in."""
        problem = self._problem
        landing = (multipliers * problem.unit_load)[problem.network.target]
        return self._leg_cost + landing - multipliers.sum() * problem.leg_time

    def _bound(self, multipliers: Floats) -> float:
        """The best of several true bounds. The first, at the last prices, is usually it."""
        problem, costs = self._problem, self._priced(multipliers)
        if problem.epsilon <= SMALL_EPSILON:
            problem = replace(problem, epsilon=0.0)
        afresh = Trees(problem)
        bounds = [afresh.least_cost(costs, self._trees.values)]
        for link_costs in (costs, self._leg_cost):
            afresh.price(link_costs)
            bounds.append(afresh.least_cost(link_costs, afresh.values))
        return max(bounds) - problem.hop_penalty
