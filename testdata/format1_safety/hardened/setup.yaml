# Written by qdiscope harden.
format: 1
netlist: [netlist.v]
cells: [cells.yaml]
top: guarded
until: 138
lookahead: 92
alarms: [{net: clash_n, active: low}, {net: clash, active: high}]
alarm_within: 20
noticed: [deadlock]
init: {clash_n: 1}
init_default: 0
channels:
  - role: source
    data: [a_f, a_t]
    ack: a_ack
    tokens: [1, 0]
    delay: 3
    # tokens: [{data: 0}]
  - role: sink
    data: [z_f, z_t]
    ack: z_ack
    delay: 12
    # expect: [{data: 0}]
pulse_width: 6
rates: {default: 0.01, cells: {}, nets: {}}
