netlist: [two_stages.v]
cells: [../cells.yaml]
init_default: 0
until: 60
lookahead: 20
pulse_width: 6

channels:
  - {role: source, data: [a_f, a_t], ack: a_ack, delay: 3, tokens: [1, 0]}
  - {role: sink, data: [z_f, z_t], ack: z_ack, delay: 12}
