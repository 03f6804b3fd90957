netlist: [adder.v, ../half_buffer.v]
cells: [../cells.yaml]
reset: {net: reset, active: high}
until: 1000
lookahead: 500

channels:
  - role: source
    data: {a: [a_f, a_t], b: [b_f, b_t]}
    ack: ack_out
    delay: 4
    tokens: [{a: 3, b: 5}, {a: 15, b: 1}, {a: 0, b: 0}, {a: 9, b: 14}]
  - role: sink
    data: {sum: [sum_f, sum_t]}
    ack: ack_in
    delay: 4
    expect: [8, 16, 0, 23]
