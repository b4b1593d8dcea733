"""corrlab beside other programs, on the same input and the same number of threads."""

from statistics import median

from benchmarks.common import heading, in_new_process, row, seconds, timed

ROUNDS = 5


def race(name: str, threads: int) -> list[str]:
    """Check that every peer agrees with corrlab, then time them in turn. Returns a row of the table."""
    from benchmarks.contests import CONTESTS

    target, make = CONTESTS[name]
    contest = make(threads)
    answer, slowness = contest.ours(), {}
    for peer, work in contest.peers.items():
        first, result = timed(work)
        contest.check(answer, result)
        slowness[peer] = first if first > 3 else min(first, timed(work)[0])  # it may have compiled
    # A peer several times slower than the best cannot win, and is not timed again.
    close = [peer for peer, time in slowness.items() if time < 2 * min(slowness.values())]
    ours: list[float] = []
    theirs: dict[str, list[float]] = {peer: [] for peer in close}
    for _ in range(ROUNDS):
        ours.append(median(timed(contest.ours)[0] for _ in range(3)))
        for peer in close:
            theirs[peer].append(timed(contest.peers[peer])[0])
    slowness |= {peer: median(times) for peer, times in theirs.items()}
    best = min(close, key=slowness.__getitem__)
    ratio = median(b / a for a, b in zip(ours, theirs[best], strict=True))
    listed = ", ".join(
        f"{peer} {seconds(slowness[peer])}" for peer in sorted(slowness, key=slowness.__getitem__)
    )
    verdict = f"{target}×" if ratio >= target else f"{target}×, **missed**"
    return [name, str(threads), seconds(median(ours)), listed, f"{ratio:.1f}×", verdict]


def main(word: str) -> None:
    from benchmarks.contests import CONTESTS

    heading("Work", "Threads", "corrlab", "Peers", "Ratio", "Target")
    for name in CONTESTS:
        for threads in (1, 2) if word in name else ():
            row(*in_new_process(race, name, threads, threads=threads))
