netlist: [ring.v]
cells: [../cells.yaml]
reset: {net: reset, active: high}

# The paper's rings have no reset wire to strike.
exclude: [reset]

until: 400
lookahead: 400
