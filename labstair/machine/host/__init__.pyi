from ._calls import (
    Call as Call,
    Direction as Direction,
    Preempted as Preempted,
    Rank as Rank,
    SharedPort as SharedPort,
    current_call as current_call,
    in_turn as in_turn,
)
from ._line_log import (
    Excerpt as Excerpt,
    FinishedCall as FinishedCall,
    LineLog as LineLog,
    LoggedCall as LoggedCall,
    entries_in as entries_in,
    unescaped as unescaped,
)
from ._plugins import (
    check_driver as check_driver,
    check_spindles as check_spindles,
    endings_of as endings_of,
    make_device as make_device,
    make_driver as make_driver,
    motor_of as motor_of,
    scales_of as scales_of,
    sets_frequency as sets_frequency,
    spindles_of as spindles_of,
    why_not_on_one_line as why_not_on_one_line,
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
from ._pseudo_terminal import pseudo_terminal as pseudo_terminal, serve as serve, served as served
from ._wire import (
    READ_SLICE as READ_SLICE,
    SCHEME as SCHEME,
    WATCHABLE_SPEED as WATCHABLE_SPEED,
    Cable as Cable,
    Wire as Wire,
    at_speed as at_speed,
    built_in_simulator as built_in_simulator,
    simulation_at as simulation_at,
    simulator_port as simulator_port,
    wire_named as wire_named,
)
