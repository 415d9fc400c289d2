"""The quicker `NamedTuple` behaves as the standard library's does."""

import copy
import pickle
import typing

import pytest

from relaylint.model import records


class Ours(records.NamedTuple):
    name: str
    reach_ohm: float = 5.0
    count: int = 1

    @property
    def doubled_ohm(self):
        return 2 * self.reach_ohm


class Standard(typing.NamedTuple):
    name: str
    reach_ohm: float = 5.0
    count: int = 1

    @property
    def doubled_ohm(self):
        return 2 * self.reach_ohm


@pytest.mark.parametrize(
    "use",
    [
        lambda kind: (kind("Z1"), kind(count=3, name="Z2"), kind._make(["Z3", 2.0, 4])),
        lambda kind: (kind("Z1", 8.0).doubled_ohm, kind("Z1").count, hash(kind("Z1"))),
        lambda kind: kind("Z1")._replace(reach_ohm=7.0).doubled_ohm,
        lambda kind: (kind("Z1")._asdict(), kind._fields, kind.__match_args__),
        lambda kind: repr(kind("Z1")).removeprefix(kind.__name__),
        lambda kind: pickle.loads(pickle.dumps(kind("Z1", 3.0))).doubled_ohm,
        lambda kind: copy.deepcopy(kind("Z1", count=9)).count,
    ],
)
def test_both_give_the_same(use):
    assert use(Ours) == use(Standard)


@pytest.mark.parametrize(
    ("misuse", "error"),
    [
        (lambda: Ours(), TypeError),
        (lambda: Ours("Z1", reach=1.0), TypeError),
        (lambda: Ours("Z1")._replace(reach=1.0), KeyError),
        (lambda: setattr(Ours("Z1"), "name", "Z2"), AttributeError),
        (lambda: setattr(Ours("Z1"), "other", "Z2"), AttributeError),
    ],
)
def test_a_misuse_is_refused(misuse, error):
    with pytest.raises(error):
        misuse()
