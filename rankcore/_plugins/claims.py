"""Which class has a name, when several claim it."""

import itertools
from collections.abc import Iterator, Sequence

from rankcore._plugins.guards import Offer, Precedence

DISABLE = "RANKCORE_DISABLE"
ANY_DESIGN = "*"

Lineage = tuple[str, ...] | None  # A design's name, then its parents'; None for any design.


def lineage_of(design: type) -> tuple[str, ...]:
    """Name a design and those that it is a subclass of."""
    return tuple(dict.fromkeys(vars(c)["name"] for c in design.__mro__ if "name" in vars(c)))


def taken_names(design: type, designs: Sequence[Offer]) -> set[str]:
    """Name the designs that yielded their names to this one, or to a parent, with no kinship."""
    yielding = (o.cls for o in designs if o.precedence == Precedence.TRYLAST)
    return {c.name for c in yielding if c.name in lineage_of(design) and not issubclass(design, c)}


def is_written_for(offer: Offer, yielded: set[str]) -> bool:
    """Say whether a method came with one of those designs, and so yields with it."""
    designs = getattr(offer.cls, "designs", ())
    return offer.precedence == Precedence.TRYLAST and not yielded.isdisjoint(designs)


def distance(component: type, lineage: Lineage) -> int | None:
    """Count the generations up to a design that a component takes; None if there is none."""
    designs = getattr(component, "designs", None)
    if lineage is None or designs is None:
        return 0
    farthest = len(lineage) if ANY_DESIGN in designs else None
    return next((steps for steps, name in enumerate(lineage) if name in designs), farthest)


def clash(first: type, second: type) -> bool:
    """Say whether two components have one name, for some design that both take."""
    if any(getattr(first, key) != getattr(second, key) for key in ("name", "kind")):
        return False
    return distance(first, getattr(second, "designs", None)) is not None


def strongest(rivals: Sequence[Offer], lineage: Lineage) -> list[Offer]:
    """Of the claims to one name, keep those for the nearest design, and of the highest precedence."""
    steps = {offer: d for offer in rivals if (d := distance(offer.cls, lineage)) is not None}
    nearest = [offer for offer in steps if steps[offer] == min(steps.values())]

    def is_outranked(offer: Offer) -> bool:
        higher = [other.cls for other in nearest if other.precedence > offer.precedence]
        designs = getattr(offer.cls, "designs", None)
        if lineage is not None or designs is None:
            return bool(higher)
        return all(any(design in cls.designs for cls in higher) for design in designs)

    return [offer for offer in nearest if not is_outranked(offer)]


def contests(offers: Sequence[Offer]) -> Iterator[tuple[Offer, Offer]]:
    """Yield each pair of claims that clash, the stronger first."""
    ordered = sorted(offers, key=lambda o: (o.cls.kind, o.cls.name, -o.precedence, o.owner))
    for _, rivals in itertools.groupby(ordered, key=lambda o: (o.cls.kind, o.cls.name)):
        yield from (p for p in itertools.combinations(rivals, 2) if clash(p[0].cls, p[1].cls))


def describe_tie(first: Offer, second: Offer) -> str:
    """Say that neither of two claims wins."""
    first, second = sorted(
        (first, second), key=lambda o: (not o.owner.startswith("rankcore:"), o.owner)
    )
    return (
        f"The {first.cls.kind} {first.cls.name!r} is claimed by both {first.owner} "
        f"and {second.owner}, so neither is used. Disable one, as in {DISABLE}={second.owner}."
    )


def describe_win(winner: Offer, loser: Offer) -> str:
    """Say which of two claims wins."""
    return (
        f"The {winner.cls.kind} {winner.cls.name!r} of {winner.owner} takes the place of that of "
        f"{loser.owner}."
    )
