"""The ids of messages that are made from a row of a table in shared/."""

import re


def event_meaning(meaning: str) -> str:
    """An event's row without what it says to a programmer."""
    text = re.sub(r"\.? ?Subject:.*|\.$", "", meaning)
    return text[:1].lower() + text[1:]


def wait_remedy(remedy: str) -> str:
    """With room for the time."""
    return remedy.replace("Wait", "Wait {0}", 1)
