"""How a train asks control for blocks, locks those that are granted, and learns of them."""

from math import inf

from opsim.simulation.control.automatic import enters_at_signal
from opsim.simulation.control.messages import Answer, Obstacle, Refusal
from opsim.simulation.history import Cause, CauseKind
from opsim.simulation.plans.braking import State, can_stop
from opsim.simulation.track.disruption import Barrier
from opsim.simulation.train import moving_block
from opsim.simulation.train.authority import Authority
from opsim.simulation.train.phases import Phase
from opsim.simulation.train.train import Train
from opsim.units import INSTANT


def begin_trip(train: Train) -> Refusal | None:
    """Take the blocks under a train that enters, or that turns back, unless that is refused."""
    if (leg := train.report.stage.leg).steps:
        moving_block.close_up(
            train, leg, leg.outlook.next_signal(0.0) - (not enters_at_signal(leg))
        )
    answer = train.world.control.ask_to_begin(train.number, train.now)
    _accept(train, answer)
    if isinstance(answer, Refusal):
        train.blame_obstacle()
        return answer
    for section in list(train.authority.sections):
        train.release(section)
    train.take_up_stage()
    train.authority = authority = Authority(ordered=train.authority.ordered)
    for _ in range(train.consist.leg.outlook.next_signal(0.0)):
        take(train)
    leg = train.consist.leg
    authority.held, authority.wanted = authority.locked, leg.wanted_at_start
    authority.gate = next((i for i in leg.routes if i >= authority.held), leg.gate)
    extend(train, hears=True)
    return None


def open_gate(train: Train, routes_only: bool = False) -> None:
    """Ask for what the train needs to leave its stop; a setting time early, only for routes."""
    authority, leg = train.authority, train.consist.leg
    authority.want(leg.wanted_at_start)
    authority.gate = leg.gate
    if routes_only and leg.routes and (routes := [i for i in leg.routes if i < authority.wanted]):
        authority.gate = routes[-1] + 1
    if authority.held < authority.wanted or authority.locked < authority.asked:
        extend(train)


def want(train: Train, blocks: int) -> bool:
    """The driver is being told of this many blocks. True if that changes where to stop."""
    authority = train.authority
    before = authority.stop_at(train.consist.leg) if authority.held < authority.wanted else None
    if blocks > authority.wanted:
        authority.wanted = blocks
    extend(train, hears=True)
    if authority.held < authority.wanted:
        return authority.stop_at(train.consist.leg) != before
    return before is not None


def ask_for_route(train: Train, block: int) -> bool:
    """Ask for a route before the driver is told of it. True if that changes where to stop, or the
    time in hand."""
    authority = train.authority
    before = authority.stop_at(train.consist.leg), train.reserve()
    authority.asked = max(authority.asked, block + 1)
    extend(train)
    return (authority.stop_at(train.consist.leg), train.reserve()) != before


def extend(train: Train, hears: bool = False) -> None:
    """Lock what is asked for and granted, and let the driver know of it where they can."""
    authority = train.authority
    goal = authority.wanted if authority.wanted > authority.asked else authority.asked
    while authority.locked < goal and authority.locked < authority.gate and _lock(train):
        pass
    while (block := authority.held) < authority.locked and block < authority.wanted:
        if authority.setting and authority.set_at(block) > train.now + INSTANT:
            break
        if train.world.disruption.failed_signals and (failure := failure_of(train, block)):
            train.report.obstacle = failure
            authority.refused |= {block}
            break
        if not hears and not train.consist.leg.outlook.hears(train.state[0], block):
            break
        authority.held += 1


def _lock(train: Train) -> bool:
    """Ask for the next block, and take what is granted."""
    authority, leg = train.authority, train.consist.leg
    number, count = authority.locked, 0
    block = leg.course.blocks[number]
    if not train.driver.blind and not (block.route and train.unable is not None):
        step = train.taken_up.block + number
        if leg.steps:
            moving_block.close_up(train, leg, number)
        answer = train.world.control.ask(train.number, step, block, leg.needs[number], train.now)
        count = _accept(train, answer)
        if not count:
            authority.refused |= {number}
    elif train.driver.blind:
        authority.refused |= {number}
    if not count:
        return False
    for _ in range(count):
        take(train)
    # The routes of a train that enters at speed have been set before it comes.
    if block.route and leg.rules.setup and (leg.from_rest or train.phase is not Phase.ENTERING):
        authority.setting += ((number, train.now + leg.rules.setup),)
        train.world.clock.remind(train.number, train.now + leg.rules.setup)
    return True


def _accept(train: Train, answer: Answer) -> int:
    """Act on an answer. Returns how many blocks may be taken."""
    if isinstance(answer, Refusal):
        train.report.obstacle = answer.obstacles[0]
        _note_background(train, answer.background)
        return 0
    if answer.duty:
        train.report.obstacle = answer.obstacle
        _note_background(train, answer.obstacle)
        train.blame_obstacle()
        if answer.response:
            train.recorder.blame(train.now, "response", answer.response, "")
        train.take_up_duty(answer.duty)
    return answer.blocks


def _note_background(train: Train, obstacle: Obstacle | None) -> None:
    if isinstance(obstacle, Barrier):
        kind: CauseKind = "disturbance" if obstacle.incident.random else "incident"
        train.recorder.note_background(Cause(train.now, kind, obstacle.incident.label, ""))


def take(train: Train) -> None:
    """Lock the next block."""
    authority, world = train.authority, train.world
    number = authority.locked
    step = train.taken_up.block + number
    if train.duty.path.stays and (duty := world.control.place(train.number, step)):
        train.take_up_duty(duty)
    leg = train.consist.leg
    sections = leg.needs[number]
    world.locks.take(train.number, sections)
    if world.control.follows:
        world.control.advance(train.number, step)
    authority.sections += sections
    authority.locked += 1
    if train.recorder.detail:
        claim = moving_block.claim(train, leg, number) if leg.steps else None
        train.recorder.lock(train.now, sections, step, leg.course.blocks[number], claim)
    if authority.wake_is_due and train.phase is Phase.RUNNING:
        moving_block.renew(train)


def give_back(train: Train, number: int) -> None:
    """Unlock the blocks from this one on, none of which the train has entered."""
    authority, needs = train.authority, train.consist.leg.needs
    for block in reversed(range(number, authority.locked)):
        for section in needs[block]:
            authority.sections.remove(section)
            train.world.locks.release(train.number, section, train.now)
            if train.recorder.detail:
                train.recorder.release(train.now, section, latest=True)
    authority.locked, authority.held = min(authority.locked, number), min(authority.held, number)
    authority.setting = tuple(each for each in authority.setting if each[0] < number)
    authority.refused = frozenset(each for each in authority.refused if each < number)


def give_back_routes(train: Train) -> None:
    """The train has stood, unable to move, for as long as an approach locking lasts."""
    leg, authority = train.consist.leg, train.authority
    ahead = range(leg.outlook.next_signal(train.state[0] - 1e-6), authority.locked)
    if (number := next((i for i in ahead if leg.course.blocks[i].route), None)) is not None:
        give_back(train, number)
        train.world.control.give_back(train.number, train.taken_up.block + number)
        train.note("route_taken_back", leg.course.blocks[number].signal)


def force(train: Train) -> None:
    """Go into the next block, whoever has it."""
    authority = train.authority
    if authority.locked == authority.held:
        take(train)
    authority.held += 1
    authority.closed = None


def failure_of(train: Train, block: int) -> Barrier | None:
    """What keeps the signal of a block at danger, unless the train has an order to pass it."""
    signal = train.consist.leg.course.blocks[block].signal
    return None if signal == train.authority.ordered else train.world.disruption.failure_of(signal)


def heed_failures(train: Train, state: State) -> None:
    """A signal that fails holds any train that can still stop at it."""
    authority, leg, (x, speed) = train.authority, train.consist.leg, state
    for block in range(leg.outlook.next_signal(x + 1e-6 * bool(speed)), authority.held):
        if (failure := failure_of(train, block)) and can_stop(leg, block, state):
            authority.held, train.report.obstacle = block, failure
            authority.refused |= {block}
            count_aspects(train, state)
            return


def undisturbed_until(train: Train) -> float:
    """Before this time the driver can learn nothing, other than by sighting a signal."""
    authority = train.authority
    block = authority.locked
    if authority.setting and authority.held < block:
        return -inf
    if block >= authority.gate or (block >= authority.wanted and block >= authority.asked):
        return inf
    leg = train.consist.leg
    if leg.course.blocks[block].route or not (sections := leg.needs[block]):
        return -inf
    return train.world.locks.not_before(train.number, sections[0])


def count_aspects(train: Train, state: State) -> None:
    """Count each signal in sight that another train or an incident has made restrictive."""
    authority, leg = train.authority, train.consist.leg
    held, outlook, detail = authority.held, leg.outlook, train.recorder.detail
    if held >= authority.wanted or held not in authority.refused:
        return
    if outlook.cab[held] or (outlook.in_cab(state[0], held) and not outlook.in_sight(state[0])):
        # A train that follows another closely is held by block after block: that counts once.
        if held > authority.counted_block + 1:
            shown = f"{leg.course.blocks[held].signal}: end of authority, {train.behind}"
            train.count("restrictive_aspect", shown, state)
        authority.counted_block = held
        return
    for post in outlook.in_sight(state[0]):
        x, _, block, reach = outlook.posts[post]
        order = 2 * block - (x < outlook.signals[block])
        if held < reach and order > authority.counted_post:
            authority.counted_post = order
            shown = f"{aspect(train, post)}, {train.behind}" if detail else ""
            train.count("restrictive_aspect", shown, state)


def aspect(train: Train, post: int) -> str:
    """A signal's name, and what it shows this train."""
    outlook = train.consist.leg.outlook
    return f"{outlook.name(post)}: {outlook.aspect(post, train.authority.held)}"
