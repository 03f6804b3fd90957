format: 1
netlist: [fifo.v, half_buffer.v]
cells: [cells.yaml]
reset: {net: reset, active: high}

from: 100
until: 300
lookahead: 1000

channels:
  - {role: source, data: [in_f, in_t], ack: in_ack, delay: 4, tokens: [5, 10, 0, 15, 6]}
  - {role: sink, data: [out_f, out_t], ack: out_ack, delay: 40, expect: [5, 10, 0, 15, 6]}

rates:
  default: 0.001
  cells: {"C2*": 0.002}
