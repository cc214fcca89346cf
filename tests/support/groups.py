from jackguard.hil.campaigns.groups.faults import reference
from jackguard.hil.group.bench import GroupBench
from jackguard.hil.group.reference import unlike_posts


def bench_of(size=2):
    return GroupBench(reference(size), unlike_posts(reference(size)))
