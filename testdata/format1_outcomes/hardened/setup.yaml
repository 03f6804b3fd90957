# Written by qdiscope harden.
format: 1
netlist: [netlist.v]
cells: [cells.yaml]
top: fifo
from: 112
until: 335
lookahead: 1117
reset: {net: reset, active: high}
channels:
  - role: source
    data: [in_f, in_t]
    ack: in_ack
    tokens: [5, 10, 0, 15, 6]
    delay: 4
    # tokens: [{data: 0}]
  - role: sink
    data: [out_f, out_t]
    ack: out_ack
    expect: [5, 10, 0, 15, 6]
    delay: 40
    # expect: [{data: 0}]
pulse_width: 6
rates: {default: 0.001, cells: {C2: 0.002, C2R_locked: 0.002}, nets: {}}
