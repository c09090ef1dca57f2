from ._load_watch import LoadWatch as LoadWatch
from ._tolerance_watch import ToleranceWatch as ToleranceWatch
