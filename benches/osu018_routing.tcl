# Each layer is taken to be the wire that the estimates use. Vias are in kOhm.
metals metal2-metal6 {
    metal1 2.7e-4 1.5e-4  metal2 2.7e-4 1.5e-4  metal3 2.7e-4 1.5e-4
    metal4 2.7e-4 1.5e-4  metal5 2.7e-4 1.5e-4  metal6 2.7e-4 1.5e-4
} {via 5e-3 via2 5e-3 via3 5e-3 via4 5e-3 via5 5e-3}
