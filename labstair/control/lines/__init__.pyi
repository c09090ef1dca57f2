from ._link import Found as Found, Link as Link
from ._ports import Ports as Ports, ports_given as ports_given
