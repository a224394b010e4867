"""The benchmark's network as a cimba model. It is compiled from this file's source."""

import cimba as cb

import twin


class Vertiport(cb.Model):
    pads: cb.Resource
    service_time: float
    first_link: int
    links: int

    def __init__(self, pads: int, service_time: float, first_link: int, end_link: int) -> None:
        self.pads, self.service_time = cb.Resource(capacity=pads), service_time
        self.first_link, self.links = first_link, end_link - first_link


class Airspace(cb.Model):
    vertiports: list[Vertiport]
    flight_time: cb.Array[float]
    target: cb.Array[int]
    legs: cb.Output[float]
    waited: cb.Output[float]

    def __init__(self, network: twin.Network) -> None:
        first = network.first_link
        columns = (network.pads, network.service_time, first[:-1], first[1:])
        self.vertiports = [Vertiport(*row) for row in zip(*(c.tolist() for c in columns))]
        self.flight_time = cb.Array(network.flight_time.tolist())
        self.target = cb.Array(network.target.tolist())

    @cb.on_start
    def reset(self) -> None:
        self.legs = 0.0
        self.waited = 0.0


class Vehicle(cb.Model):
    airspace: cb.Ref[Airspace]
    here: int
    airborne: bool

    def __init__(self, airspace: Airspace, here: int, airborne: bool) -> None:
        self.airspace, self.here, self.airborne = airspace, here, airborne

    @cb.process
    def circulate(self) -> None:
        airspace, here, airborne = self.airspace, self.here, self.airborne
        while True:
            port = airspace.vertiports[here]
            if not airborne:
                arrived = cb.now()
                port.pads.acquire()
                airspace.waited += cb.now() - arrived
                cb.hold(cb.random.exponential(port.service_time))
                port.pads.release()
            link, airborne = port.first_link + int(cb.random.uniform() * port.links), False
            cb.hold(cb.random.exponential(airspace.flight_time[link]))
            here = airspace.target[link]
            airspace.legs += 1


class Fleet(cb.Model):
    airspace: Airspace
    vehicles: list[Vehicle]

    def __init__(self, scenario: twin.Scenario) -> None:
        self.airspace, start = Airspace(scenario.network), scenario.start
        self.vehicles = [
            Vehicle(self.airspace, here, link >= 0)
            for here, link in zip(start.vertiport.tolist(), start.link.tolist())
        ]
