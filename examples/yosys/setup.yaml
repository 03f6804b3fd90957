cells: [../cells.yaml]
reset: {net: reset, active: high}
until: 1000
lookahead: 500

channels:
  - role: source
    data: {a: [a_f, a_t], b: [b_f, b_t]}
    ack: ack_out
    delay: 4
    tokens: [{a: 5, b: 5}, {a: 5, b: 13}, {a: 0, b: 1}, {a: 14, b: 14}]
  - role: sink
    data: {equal: [equal_f, equal_t]}
    ack: ack_in
    delay: 4
    expect: [1, 0, 0, 1]
