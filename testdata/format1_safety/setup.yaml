format: 1
netlist: [guarded.v]
cells: [cells.yaml]
init_default: 0
until: 120
lookahead: 80

channels:
  - {role: source, data: [a_f, a_t], ack: a_ack, delay: 3, tokens: [1, 0]}
  - {role: sink, data: [z_f, z_t], ack: z_ack, delay: 12}

alarms: [{net: clash_n, active: low}]
alarm_within: 20
noticed: [deadlock]
rates: {default: 0.01}
pulse_width: 6
