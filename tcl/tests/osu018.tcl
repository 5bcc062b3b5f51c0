# The wire of osu018's middle layers, in kOhm and pF a micrometre.
set_wire_rc -resistance 2.7e-4 -capacitance 1.5e-4
