netlist: [muller.v]
cells: [../cells.yaml]
delays: {source: 4, sink: 4}

# The pipeline starts empty, and the source's first edge comes one delay later.
init_default: 0
init: {c_in: 0}

until: 32
lookahead: 30
