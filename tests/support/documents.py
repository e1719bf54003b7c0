"""Compare stored documents across releases."""


def contains(now, then):
    """Whether a document still holds everything that it held. It may have gained keys."""
    if isinstance(then, dict):
        return all(key in now and contains(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(contains, now, then))
    return now == then
