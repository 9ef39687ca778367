"""A replicate as several closed populations. Each is a sample of the whole country, not a region of it."""

from typing import NamedTuple

IDS_APART = 10**9  # between the first ids of two districts
_GOLDEN = (5**0.5 - 1) / 2  # its multiples are spread evenly


class District(NamedTuple):
    number: int  # from 1
    of: int

    @property
    def first_id(self) -> int:
        return (self.number - 1) * IDS_APART

    @property
    def rounding(self) -> float:
        """Added to a number of persons before it is rounded, so that districts do not all round one way."""
        return (0.5 + (self.number - 1) * _GOLDEN) % 1 - 0.5

    def share_of(self, total: int) -> int:
        """The districts' shares add up to `total`."""
        return total // self.of + (self.number <= total % self.of)


WHOLE = District(1, 1)


def all_districts(count: int) -> list[District]:
    return [District(number, count) for number in range(1, count + 1)]


def district_of(person: int, count: int) -> District:
    """An id that no district has goes to the nearest."""
    return District(min(max(person // IDS_APART, 0) + 1, count), count)
