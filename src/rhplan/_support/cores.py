"""How many cores the work may use."""


def usable_cores() -> int:
    """A container or a batch job may be allowed far fewer than the machine has."""
    import loky

    return int(loky.cpu_count())
