"""What other processes import to run the tasks of `test_processes.py`."""

from dataclasses import dataclass, field

import fury_xlang as fury


@dataclass(eq=False)
class Node:
    name: str
    links: list["Node"] = field(default_factory=list)
    payload: object = None

    def __reduce__(self):
        raise TypeError("a Node that arrives was not carried by pickle")


def codec():
    made = fury.Fury()
    made.register(Node, name="test.Node")
    return made


def ring(payload=None):
    first = Node("first", payload=payload)
    first.links.append(Node("second", [first]))
    return first


def turn(node):
    return node.links[0]


def turn_message(codec, message):
    return codec.dumps(turn(codec.loads(message)))
