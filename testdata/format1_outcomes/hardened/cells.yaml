# Written by qdiscope harden.
time_unit: ns
cells:
  INV:
    pins: [Y, A]
    outputs:
      Y: {function: "~A", rise: 1, fall: 1}
  OR2:
    pins: [Y, A, B]
    outputs:
      Y: {function: "A | B", rise: 2, fall: 3}
  C2:
    pins: [Y, A, B]
    outputs:
      Y: {up: "A & B", down: "~A & ~B", rise: 5, fall: 5}
  C2R_locked:
    pins: [Y, A, B, R, L]
    outputs:
      Y: {up: "A & B & ~R & ~L", down: "~A & ~B | R", rise: 5, fall: 5}
