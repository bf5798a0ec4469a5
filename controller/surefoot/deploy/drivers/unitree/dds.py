"""Unitree's topics on Cyclone DDS. The two that carry the loop pass as plain bytes, for messages.py to pack."""

import functools
import time
from typing import Any

import numpy as np

from surefoot.deploy.driver import Link
from surefoot.deploy.drivers.unitree.messages import LOW_COMMAND, LOW_STATE
from surefoot.deploy.drivers.wiring import checked_interface, cyclone_config
from surefoot.errors import ConfigError, needed

needed("cyclonedds", "The unitree driver")

from cyclonedds import builtin, core, domain, idl, pub, qos, sub, topic  # noqa: E402
from cyclonedds.idl import annotations, types  # noqa: E402

STATE, COMMAND = "rt/lowstate", "rt/lowcmd"
REQUEST, RESPONSE = "rt/api/motion_switcher/request", "rt/api/motion_switcher/response"
_UNREAD = core.SampleState.NotRead | core.ViewState.Any | core.InstanceState.Any
_NUMBERS = {"f4": types.float32, "u4": types.uint32, "i2": types.int16}


def _struct(package: str, name: str, fields: dict[str, Any]) -> Any:
    declared = idl.make_idl_struct(name, f"{package}.msg.dds_.{name}", fields)
    return annotations.final(annotations.autoid("sequential")(declared))


def _declared(dtype: np.dtype, byte: Any) -> Any:
    """The IDL type of a record, or of one of its fields."""
    if dtype.shape:
        return types.array[_declared(dtype.base, byte), dtype.shape[0]]
    if dtype.names and dtype.metadata:
        fields = {name: _declared(dtype[name], byte) for name in dtype.names}
        return _struct("unitree_hg", dtype.metadata["name"], fields)
    return _NUMBERS.get(dtype.str[1:], byte)


def _as_bytes(kind: Any) -> Any:
    """Make each message of a type just its bytes, as `data`. Cyclone's own packing takes a millisecond."""

    def deserialize(data: bytes, **_: Any) -> Any:
        message = object.__new__(kind)
        message.data = data
        return message

    kind.serialize, kind.deserialize = lambda message, **_: message.data, staticmethod(deserialize)
    return kind


@functools.cache
def _message_types(byte_type: str) -> dict[str, Any]:
    """By topic.

    Cyclone 0.10 announces an 8-bit field as an octet, and crashes on a peer that announces `uint8`, as 11 does for the
    same declaration. Two peers match only if they announce alike.
    """
    byte = types.byte if byte_type == "octet" else types.uint8
    api = functools.partial(_struct, "unitree_api")
    identity = api("RequestIdentity_", {"id": types.int64, "api_id": types.int64})
    lease, status = api("RequestLease_", {"id": types.int64}), api("ResponseStatus_", {"code": types.int32})
    policy = api("RequestPolicy_", {"priority": types.int32, "noreply": bool})
    request = api("RequestHeader_", {"identity": identity, "lease": lease, "policy": policy})
    response = api("ResponseHeader_", {"identity": identity, "status": status})
    return {
        STATE: _as_bytes(_declared(LOW_STATE, byte)),
        COMMAND: _as_bytes(_declared(LOW_COMMAND, byte)),
        REQUEST: api("Request_", {"header": request, "parameter": str, "binary": types.sequence[byte]}),
        RESPONSE: api("Response_", {"header": response, "data": str, "binary": types.sequence[byte]}),
    }


def nested(kind: Any, **values: Any) -> Any:
    """An IDL struct with each of `values` in the field of that name, however deep, and the others empty."""

    def field(name: str, inner: Any) -> Any:
        if isinstance(inner, type) and issubclass(inner, idl.IdlStruct):
            return nested(inner, **values)
        return values.get(name, "" if inner is str else [] if name == "binary" else 0)

    return kind(**{name: field(name, inner) for name, inner in kind.__annotations__.items()})


class Participant:
    """On one interface. Its readers do not hear its own writers."""

    def __init__(self, link: Link, byte_type: str) -> None:
        self.types, self._byte_type = _message_types(byte_type), byte_type
        try:
            self._domain = domain.Domain(link.domain, cyclone_config(checked_interface(link)))
            self.entity = domain.DomainParticipant(link.domain)
        except core.DDSException as error:
            raise ConfigError(f"--interface {link.interface}: DDS cannot use it ({error}). Is it up?") from None
        self._topics: dict[str, Any] = {}
        self._publications = builtin.BuiltinDataReader(self.entity, builtin.BuiltinTopicDcpsPublication)

    def topic(self, name: str) -> Any:
        if name not in self._topics:
            self._topics[name] = topic.Topic(self.entity, name, self.types[name])
        return self._topics[name]

    def published_types(self, name: str) -> list[str]:
        """The type that each other writer of a topic announces."""
        writers = self._publications.read(N=1000)
        alive = [each for each in writers if each.sample_info.instance_state == core.InstanceState.Alive]
        return [
            each.type_name for each in alive if each.topic_name == name and each.participant_key != self.entity.guid
        ]

    def mismatch(self, reader: "Reader") -> str:
        """A sentence, if a reader's topic is published in a form that it cannot take."""
        seen = self.published_types(reader.name)
        if other := next((name for name in seen if "unitree_hg" not in name), None):
            return f"{reader.name} is published as {other}. This driver is for unitree_hg: the G1 and the H1-2."
        if len(seen) <= reader.writers:
            return ""
        mend = (
            "octet"
            if self._byte_type == "uint8"
            else "uint8, if the peer is on Cyclone DDS 11 (it crashes one on 0.10)"
        )
        return f"{reader.name} is published, but its type does not match. Try --set driver.byte_type={mend}."


class Reader:
    def __init__(self, participant: Participant, name: str) -> None:
        self.name = name
        self._reader = sub.DataReader(
            participant.entity, participant.topic(name), qos.Qos(qos.Policy.IgnoreLocal.Participant)
        )
        self._waiting, self._unread = core.WaitSet(participant.entity), core.ReadCondition(self._reader, _UNREAD)
        self._waiting.attach(self._unread)

    @property
    def writers(self) -> int:
        return int(self._reader.get_subscription_matched_status().current_count)

    def take(self, timeout: float = 0.0) -> Any:
        """The newest message, or None if none comes in `timeout` seconds."""
        deadline = time.monotonic() + timeout
        while True:
            if timeout > 0:
                self._waiting.wait(int(1e9 * timeout))
            for message in self._reader.take():
                if message.sample_info.valid_data:  # and not the news that a writer has gone
                    return message
            if (timeout := deadline - time.monotonic()) <= 0:
                return None


class Writer:
    def __init__(self, participant: Participant, name: str) -> None:
        self._type, self._writer = participant.types[name], pub.DataWriter(participant.entity, participant.topic(name))
        self.write = self._writer.write

    @property
    def readers(self) -> int:
        return int(self._writer.get_publication_matched_status().current_count)

    def write_bytes(self, data: bytes) -> None:
        self.write(self._type.deserialize(data))
