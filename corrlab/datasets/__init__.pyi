from .aqueous import brine as brine
from .aqueous import ice as ice
from .aqueous import water as water
from .lennard_jones import lennard_jones_transport as lennard_jones_transport
from .sample import sample_file as sample_file
from .time_series import flexible_water as flexible_water
from .time_series import molten_salt as molten_salt
