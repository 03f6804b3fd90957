# Written by qdiscope harden.
time_unit: ns
cells:
  C2:
    pins: [Y, A, B]
    outputs:
      Y: {up: "A & B", down: "~A & ~B", rise: 5, fall: 5}
    area: 5
  OR2:
    pins: [Y, A, B]
    outputs:
      Y: {function: "A | B", rise: 2, fall: 2}
    area: 3
  NAND2:
    pins: [Y, A, B]
    outputs:
      Y: {function: "~A | ~B", rise: 2, fall: 2}
    area: 2
  NOR2:
    pins: [Y, A, B]
    outputs:
      Y: {function: "~A & ~B", rise: 2, fall: 2}
    area: 2
  INV:
    pins: [Y, A]
    outputs:
      Y: {function: "~A", rise: 1, fall: 1}
    area: 1
