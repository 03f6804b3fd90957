netlist: [build/mapped.v]
sdf: [build/mapped.sdf]
corner: max
reset: {net: reset, active: high}
until: 40
lookahead: 20

channels:
  - role: source
    data: {a: [a_f, a_t], b: [b_f, b_t]}
    ack: ack_out
    delay: 300ps
    tokens: [{a: 3, b: 5}, {a: 15, b: 1}, {a: 0, b: 0}, {a: 9, b: 14}]
  - role: sink
    data: {sum: [sum_f, sum_t]}
    ack: ack_in
    delay: 300ps
    expect: [8, 16, 0, 23]
