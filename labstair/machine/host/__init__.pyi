from ._plugins import (
    check_driver as check_driver,
    make_device as make_device,
    make_driver as make_driver,
    scales_of as scales_of,
    sets_frequency as sets_frequency,
)
from ._ports import (
    NoAnswerError as NoAnswerError,
    NoPortError as NoPortError,
    PortClaim as PortClaim,
    UncountedError as UncountedError,
    adapter_at as adapter_at,
    port_of as port_of,
    ports as ports,
    real_name as real_name,
)
from ._preempt import Preempted as Preempted, give_way as give_way, giving_way_to as giving_way_to
from ._pseudo_terminal import pseudo_terminal as pseudo_terminal, serve as serve, served as served
from ._wire import (
    READ_SLICE as READ_SLICE,
    SCHEME as SCHEME,
    WATCHABLE_SPEED as WATCHABLE_SPEED,
    Cable as Cable,
    Wire as Wire,
    at_speed as at_speed,
    simulation_at as simulation_at,
    simulator_port as simulator_port,
    wire_named as wire_named,
)
