netlist: [fork_join.v]
until: 32
lookahead: 2
inputs:
  a: [[16, 1]]
  en: [[10, 1], [14, 0], [26, 1], [29, 0]]
