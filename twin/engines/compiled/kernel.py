"""The event loop, and the other commands that Python gives the compiled code."""

from ...model.measurements import Outcome
from ..rules import boarding, counting
from ..traffic import IDLE, ON_GROUND
from . import chargers, heap, passengers, sampling, vehicle, vertiport
from .resources import alert, append
from .world import World

ADVANCE, LOAD, SETTLE, SWITCH_DUTY, FIND_NEAREST = range(5)
FILL_ROWS, CLOSE_PEAKS, NOTE_POWER, READ_METERS = range(5, 9)
DONE = -1


def execute(world: World, command: int, until: float, row: int, end_row: int) -> int:
    if command == ADVANCE:
        return advance(world, until, row, end_row)
    if command == LOAD:
        load(world)
    elif command == SETTLE:
        settle(world)
    elif command == SWITCH_DUTY:
        for number in world.affected:
            vehicle.switch_duty(world, number)
    elif command == FILL_ROWS:
        sampling.fill_rows(world)
    elif command == FIND_NEAREST:
        for here in range(len(world.vertiports)):
            world.surpluses[here] = vertiport.surplus(world, here)
        return boarding.match_nearest(world.surpluses, world.pairs, world.nearest)
    elif command == CLOSE_PEAKS:
        for peaks in (world.backlog, world.peak_queued, world.peak_parked, world.peak_power):
            for place in range(len(peaks)):
                counting.observe(peaks[place], world.run[0].now, peaks[place].level)
    elif command == NOTE_POWER:
        for here in range(len(world.vertiports)):
            chargers.note_peak(world, here)
    elif command == READ_METERS:
        for here in range(len(world.vertiports)):
            world.meters[here] = chargers.energy_charged(world, here)
    return DONE


def load(world: World) -> None:
    """Make the lists, the lines, the cabins and the events of a `Traffic`."""
    for entry in world.listed:
        here = world.vehicles[entry.vehicle].here
        append(world, entry.kind, here, entry.vehicle)
        world.vertiports[here].idle += entry.kind == IDLE
        world.vertiports[here].on_ground += entry.kind == ON_GROUND
    for here in range(len(world.vertiports)):
        chargers.await_handover(world, here)
    for timer in world.timers:
        ticket = heap.schedule(world, timer.due, heap.MOVE, timer.vehicle)
        world.vehicles[timer.vehicle].timer = ticket
    for number in range(len(world.passengers)):
        if world.passengers[number].outcome == Outcome.WAITING:
            passengers.join_line(world, number)
            passengers.wait(world, number)
    for number in range(len(world.passengers) - 1, -1, -1):
        passenger = world.passengers[number]
        if passenger.outcome == Outcome.ABOARD:
            cabin = world.vehicles[passenger.vehicle]
            passenger.behind, cabin.first_aboard = cabin.first_aboard, number
            cabin.aboard += 1


def advance(world: World, until: float, row: int, end_row: int) -> int:
    """Move up to `until`, or stop for a full buffer and give the row to go on from."""
    run = world.run[0]
    if not run.request_scheduled:
        passengers.await_request(world)
    if run.new_orders:
        run.new_orders = False
        heap.schedule(world, run.now, heap.ORDERS, 0)
    while True:
        stop = world.sample_times[row] if row < end_row else until
        # A reaction to a change at this very moment comes before the sample.
        while world.due[0] < stop or (
            world.due[0] == stop and heap.kind_of(world.tickets[0]) == heap.REACTION
        ):
            if run.must_return:
                return row
            ticket = heap.pop(world)
            subject = heap.subject_of(ticket)
            if heap.kind_of(ticket) != heap.MOVE:
                handle(world, heap.kind_of(ticket), subject)
            elif world.vehicles[subject].timer == ticket:  # Or else it has been interrupted.
                vehicle.resume(world, subject)
        run.now = stop
        if row == end_row:
            return row if run.must_return else DONE
        sampling.sample(world, row)
        row += 1


def handle(world: World, kind: int, subject: int) -> None:
    if kind == heap.REACTION:
        vertiport.react(world, subject)
    elif kind == heap.REQUEST:
        passengers.request(world)
    elif kind == heap.ORDERS:
        for here in range(len(world.vertiports)):
            if world.vertiports[here].idle and vertiport.has_new_work(world, here):
                alert(world, here)
    elif kind == heap.HANDOVER:
        chargers.hand_over(world, subject)
    elif kind == heap.LINE_DUE:
        passengers.fall_due(world, subject)
    else:
        passengers.give_up(world, subject)


def settle(world: World) -> None:
    run = world.run[0]
    changed = len(world.vertiports) if run.network_changed else 0
    for here in range(changed if run.has_battery else 0):
        chargers.settle(world, here)
    run.reactive = False
    for number in world.affected:
        vehicle.interrupt(world, number)
    for here in range(changed):
        vertiport.settle(world, here)
    run.reactive = run.layered
    for here in range(len(world.vertiports)):
        alert(world, here)
