"""Posts that differ as much as those of a sound platform do."""

from dataclasses import replace

from jackguard.hil.from_axis import machine_spec
from jackguard.hil.group.bench import Post
from jackguard.host.group.file import Group

# The load's share, V/f boost, start delay, the brake's opening and closing times, and the crystal.
_UNLIKE = (
    (1.0, None, 0.0, 1.0, 1.0, 50),
    (0.1, 0.08, 0.3, 0.6, 0.7, -50),
    (1.0, 0.08, 0.1, 1.4, 1.3, 0),
    (0.4, None, 0.45, 1.2, 0.8, 25),
)


def unlike_posts(group: Group) -> list[Post]:
    posts = []
    for n, member in enumerate(group.members):
        share, boost, delay_s, opens, closes, ppm = _UNLIKE[n % len(_UNLIKE)]
        spec = machine_spec(member.axis)
        spec = replace(
            spec, brake_open_s=opens * spec.brake_open_s, brake_close_s=closes * spec.brake_close_s
        )
        posts.append(Post(spec, share, boost, delay_s, ppm))
    return posts
