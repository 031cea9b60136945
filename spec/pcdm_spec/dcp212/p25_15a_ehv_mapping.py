"""25.15A: the table that places 47 of the assets at an EHV asset level.

The legal text punctuates a few of these labels differently from its 25.6 table. They are spelt as
in that table here, because they are the same assets.
"""

from ..notation import Table, paragraph

ehv_assets = Table(
    "ehv_assets",
    "MEAV EDCM mapping",
    source=paragraph("25.15A"),
    columns=("asset_level",),
    rows=[
        ("6.6/11 kV circuit breaker pole-mounted", "EHV/HV"),
        ("6.6/11 kV circuit breaker ground-mounted", "EHV/HV"),
        ("20 kV circuit breaker, pole-mounted", "EHV/HV"),
        ("20 kV circuit breaker, ground-mounted", "EHV/HV"),
        ("33kV overhead pole line", "EHV"),
        ("33kV overhead tower line", "EHV"),
        ("66kV overhead pole line", "EHV"),
        ("66kV overhead tower line", "EHV"),
        ("33kV pole", "EHV"),
        ("33kV tower", "EHV"),
        ("66kV pole", "EHV"),
        ("66kV tower", "EHV"),
        ("33kV underground cable, non-pressurised", "EHV"),
        ("33kV underground cable, oil", "EHV"),
        ("33kV underground cable, gas", "EHV"),
        ("66kV underground cable, non-pressurised", "EHV"),
        ("66kV underground cable, oil", "EHV"),
        ("66kV underground cable, gas", "EHV"),
        ("EHV submarine cable", "EHV"),
        ("33 kV circuit breaker, indoors", "132kV/EHV"),
        ("33 kV circuit breaker, outdoors", "132kV/EHV"),
        ("33 kV switch, ground-mounted", "132kV/EHV"),
        ("33 kV switch, pole-mounted", "132kV/EHV"),
        ("33 kV ring main unit", "132kV/EHV"),
        ("33 kV other switchgear", "EHV/HV"),
        ("66 kV circuit breaker, indoors and outdoors", "132kV/EHV"),
        ("66 kV other switchgear", "EHV/HV"),
        ("33 kV transformer, pole-mounted", "EHV/HV"),
        ("33 kV transformer, ground mounted", "EHV/HV"),
        ("33 kV auxiliary transformer", "EHV/HV"),
        ("66 kV transformer", "EHV/HV"),
        ("66 kV auxiliary transformer", "EHV/HV"),
        ("132kV overhead line pole conductor", "132kV"),
        ("132kV overhead line tower conductor", "132kV"),
        ("132kV pole", "132kV"),
        ("132kV tower", "132kV"),
        ("132kV tower fittings", "132kV"),
        ("132kV underground cable, non-pressurised", "132kV"),
        ("132kV underground cable, oil", "132kV"),
        ("132kV underground cable, gas", "132kV"),
        ("132 kV submarine cable", "132kV"),
        ("132 kV circuit breaker, indoors and outdoors", "132kV"),
        ("132 kV other switchgear", "132kV"),
        ("132 kV transformer", "132kV/EHV"),
        ("132 kV auxiliary transformer", "132kV/EHV"),
        ("132 kV/EHV remote terminal unit, pole-mounted", "EHV/HV"),
        ("132 kV/EHV remote terminal unit, ground-mounted", "EHV/HV"),
    ],
)
ehv_asset = ehv_assets.index("a", "mapped asset")
