"""CPU time of two ways of doing one job, taken in turns in one process."""

import time


def seconds(job):
    started = time.process_time()
    job()
    return time.process_time() - started


def race(task, ours, peer_name, theirs, target, repeats=5, peer_share=1.0):
    """Print how many times as fast we are. A slow peer may do only ``peer_share`` of the job."""
    times = [(seconds(ours), seconds(theirs) / peer_share) for _ in range(repeats)]
    our_time, their_time = (min(column) for column in zip(*times, strict=True))
    ratio = their_time / our_time
    verdict = "" if ratio >= target else ", MISSED"
    print(
        f"{task}: {1000 * our_time:.1f} ms, {ratio:.3g} times the speed of {peer_name} "
        f"(target {target:g}{verdict})"
    )
