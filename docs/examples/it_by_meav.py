from pcdm_spec.dcp212.p25_05_allocation_rules import allocation_rules
from pcdm_spec.notation import Amendment, proposal

IT_BY_MEAV = Amendment(
    "it-by-meav",
    "Allocates IT & Telecoms by MEAV.",
    [allocation_rules.row("IT & Telecoms", key="MEAV", source=proposal("IT by MEAV"))],
)
