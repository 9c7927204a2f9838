from hypothesis import given
from hypothesis import strategies as st

from opsim.simulation.clock import Clock, News, Notice

TIMES = st.floats(0, 400_000)


def deliveries(clock):
    heard = []
    clock.deliver = lambda notice: heard.append((clock.now, notice.train))
    clock.run()
    return heard


@given(TIMES, TIMES)
def test_a_notice_comes_at_its_very_time_or_at_once(start, time):
    clock = Clock(start)
    clock.remind(2, time)
    assert deliveries(clock) == [(max(start, time), 2)]


def test_a_time_that_no_delay_would_give_is_still_kept():
    start, time = 0.2, 0.9
    assert start + (time - start) != time
    clock = Clock(start)
    clock.remind(2, time)
    assert deliveries(clock) == [(time, 2)]


@given(st.lists(TIMES, min_size=1, max_size=5).map(sorted))
def test_a_sleeper_wakes_at_each_time(times):
    clock, woke = Clock(), []

    def sleeper():
        alarm = yield clock.sleep(2, 0.0)
        for time in times:
            alarm = yield clock.snooze(alarm, time)
            woke.append(clock.now)

    clock.process(sleeper())
    clock.run()
    assert woke == times


def test_at_one_instant_the_lowest_rank_goes_first_in_a_copy_too():
    clock = Clock()
    for train in (5, 3, 4):
        clock.remind(train, 10.0)
    clock.post(10.0, 3, Notice(News.LOOK, 9))
    assert deliveries(clock.fork()) == deliveries(clock) == [(10, 3), (10, 9), (10, 4), (10, 5)]
