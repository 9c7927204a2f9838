"""A discrete-event railway operations simulator.

The names in `__all__` are the public interface. Each is imported when it is first used, so that
importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "AuditResult",
    "CapacityResult",
    "CheckResult",
    "CompareResult",
    "FitResult",
    "HaulResult",
    "HeadwayResult",
    "ImportResult",
    "InputError",
    "KvbResult",
    "MonteCarloResult",
    "Railway",
    "Request",
    "Rival",
    "RunResult",
    "RuntimeResult",
    "SignalsResult",
    "SizeResult",
    "SlotResult",
    "StockResult",
    "WhatIfResult",
    "__version__",
    "audit",
    "capacity",
    "check",
    "compare",
    "export_gtfs",
    "export_xlsx",
    "fit",
    "haul",
    "headway",
    "import_gtfs",
    "import_railjson",
    "import_railtoolkit",
    "import_sncf",
    "kvb",
    "montecarlo",
    "read_network",
    "run",
    "runtime",
    "signals",
    "size",
    "slot",
    "stock",
    "validate",
    "whatif",
    "why",
]

if TYPE_CHECKING:
    from opsim.errors import InputError
    from opsim.interface.railway import Railway, read_network
    from opsim.simulation.control.rules import Request, Rival
    from opsim.studies.audit.api import AuditResult, audit
    from opsim.studies.capacity.api import CapacityResult, capacity
    from opsim.studies.check.api import CheckResult, check
    from opsim.studies.compare.api import CompareResult, compare
    from opsim.studies.fit.api import FitResult, fit
    from opsim.studies.haul.api import HaulResult, haul
    from opsim.studies.headway.api import HeadwayResult, headway
    from opsim.studies.kvb.api import KvbResult, kvb
    from opsim.studies.montecarlo.api import MonteCarloResult, montecarlo
    from opsim.studies.run.api import RunResult, run
    from opsim.studies.runtime.api import RuntimeResult, runtime
    from opsim.studies.signals.api import SignalsResult, signals
    from opsim.studies.size.api import SizeResult, size
    from opsim.studies.slot.api import SlotResult, slot
    from opsim.studies.stock.api import StockResult, stock
    from opsim.studies.whatif.api import WhatIfResult, whatif
    from opsim.studies.why.api import why
    from opsim.tools.exporting.api import export_gtfs, export_xlsx
    from opsim.tools.importing.gtfs import import_gtfs
    from opsim.tools.importing.railjson import import_railjson
    from opsim.tools.importing.railtoolkit import import_railtoolkit
    from opsim.tools.importing.result import ImportResult
    from opsim.tools.importing.sncf import import_sncf
    from opsim.tools.validate.api import validate
else:
    _HOMES = {
        "AuditResult": "opsim.studies.audit.api",
        "CapacityResult": "opsim.studies.capacity.api",
        "CheckResult": "opsim.studies.check.api",
        "CompareResult": "opsim.studies.compare.api",
        "FitResult": "opsim.studies.fit.api",
        "HaulResult": "opsim.studies.haul.api",
        "HeadwayResult": "opsim.studies.headway.api",
        "ImportResult": "opsim.tools.importing.result",
        "InputError": "opsim.errors",
        "KvbResult": "opsim.studies.kvb.api",
        "MonteCarloResult": "opsim.studies.montecarlo.api",
        "Railway": "opsim.interface.railway",
        "Request": "opsim.simulation.control.rules",
        "Rival": "opsim.simulation.control.rules",
        "RunResult": "opsim.studies.run.api",
        "RuntimeResult": "opsim.studies.runtime.api",
        "SignalsResult": "opsim.studies.signals.api",
        "SizeResult": "opsim.studies.size.api",
        "SlotResult": "opsim.studies.slot.api",
        "StockResult": "opsim.studies.stock.api",
        "WhatIfResult": "opsim.studies.whatif.api",
        "audit": "opsim.studies.audit.api",
        "capacity": "opsim.studies.capacity.api",
        "check": "opsim.studies.check.api",
        "compare": "opsim.studies.compare.api",
        "export_gtfs": "opsim.tools.exporting.api",
        "export_xlsx": "opsim.tools.exporting.api",
        "fit": "opsim.studies.fit.api",
        "haul": "opsim.studies.haul.api",
        "headway": "opsim.studies.headway.api",
        "import_gtfs": "opsim.tools.importing.gtfs",
        "import_railjson": "opsim.tools.importing.railjson",
        "import_railtoolkit": "opsim.tools.importing.railtoolkit",
        "import_sncf": "opsim.tools.importing.sncf",
        "kvb": "opsim.studies.kvb.api",
        "montecarlo": "opsim.studies.montecarlo.api",
        "read_network": "opsim.interface.railway",
        "run": "opsim.studies.run.api",
        "runtime": "opsim.studies.runtime.api",
        "signals": "opsim.studies.signals.api",
        "size": "opsim.studies.size.api",
        "slot": "opsim.studies.slot.api",
        "stock": "opsim.studies.stock.api",
        "validate": "opsim.tools.validate.api",
        "whatif": "opsim.studies.whatif.api",
        "why": "opsim.studies.why.api",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'opsim' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
